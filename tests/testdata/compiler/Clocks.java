import java.time.Instant;

/** The clocks agree with each other and never step back, before and after their methods are compiled. */
public class Clocks {
    public static void main(String[] args) throws InterruptedException {
        long firstNanos = System.nanoTime(), firstMillis = System.currentTimeMillis(), last = firstNanos;
        int backward = 0, outside = 0;
        for (int i = 0; i < 30_000; i++) {
            long nanos = System.nanoTime(), before = System.currentTimeMillis(), between = Instant.now().toEpochMilli();
            if (nanos < last) backward++;
            if (between < before || between > System.currentTimeMillis()) outside++;
            last = nanos;
        }
        Thread.sleep(30);
        long slept = (System.nanoTime() - last) / 1_000_000, millis = System.currentTimeMillis() - firstMillis;
        long drift = millis - (System.nanoTime() - firstNanos) / 1_000_000;
        System.out.println(backward + " " + outside + " " + (slept >= 30 && slept < 60_000) + " " + (Math.abs(drift) < 10_000));
    }
}
