// release: 21
// api
// variant: -XX:TieredStopAtLevel=1
import java.util.concurrent.atomic.AtomicLong;
import tare.lang.ValueClass;

/** A virtual thread takes its values along, while others use the storage of the thread that it has left. */
public class CarriedValues {
    @ValueClass record Pair(long a, String b) {}

    static long pause(long n) {
        Thread.yield();
        return n;
    }

    static long work(int id) {
        Pair kept = new Pair(id, "t" + id);
        long sum = 0;
        for (int i = 0; i < 40; i++) {
            Pair made = new Pair(pause(kept.a + i), kept.b);
            for (int j = 0; j < 300; j++) {
                Pair passing = new Pair(j, made.b);
                sum += passing.a;
            }
            sum = sum * 3 + pause(made.a) + made.b.hashCode() + kept.a;
        }
        return sum;
    }

    public static void main(String[] args) throws Exception {
        AtomicLong total = new AtomicLong();
        Thread[] threads = new Thread[12];
        for (int i = 0; i < threads.length; i++) {
            int id = i;
            threads[i] = Thread.startVirtualThread(() -> total.addAndGet(work(id)));
        }
        for (Thread t : threads) t.join();
        System.out.println(total);
    }
}
