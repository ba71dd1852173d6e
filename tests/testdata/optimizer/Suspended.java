// uses: Report
// flags: -Xbatch
// release: 21
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;

/** Optimized frames leave their carrier with objects that were never made, and come back to code that is invalid. */
public class Suspended {
    static class Step { int size() { return 1; } }
    static class Leap extends Step { @Override int size() { return 100; } }

    static volatile Step step = new Step();
    static final Object MONITOR = new Object();
    static int counter;

    static int pause(CountDownLatch latch, int i) throws InterruptedException {
        int[] kept = {i, step.size()};
        StringBuilder text = new StringBuilder().append(i);
        if (i % 50 == 0) Thread.yield();
        latch.await();
        synchronized (MONITOR) {
            if (counter++ % 997 == 0) Thread.yield();
        }
        return kept[0] + kept[1] + text.length() + step.size();
    }

    public static void main(String[] args) throws Exception {
        CountDownLatch open = new CountDownLatch(0), closed = new CountDownLatch(1);
        long[] totals = new long[3];
        List<Thread> threads = new ArrayList<>();
        CountDownLatch warm = new CountDownLatch(totals.length);
        for (int t = 0; t < totals.length; t++) {
            int own = t;
            threads.add(Thread.startVirtualThread(() -> {
                try {
                    for (int i = 0; i <= 12_000; i++) {
                        if (i == 12_000) warm.countDown();
                        totals[own] += pause(i == 12_000 ? closed : open, i + 1);
                    }
                } catch (InterruptedException e) {
                    throw new AssertionError(e);
                }
            }));
        }
        warm.await();
        for (Thread thread : threads) while (thread.getState() != Thread.State.WAITING) Thread.sleep(1);
        Report.show("waiting in", List.of(threads.get(0).getStackTrace()).stream().anyMatch(frame -> frame.getMethodName().equals("pause")));
        step = (Step) Class.forName("Suspended$Leap").getDeclaredConstructor().newInstance();
        System.gc();
        closed.countDown();
        for (Thread thread : threads) thread.join();
        Report.show("totals", totals, counter);
    }
}
