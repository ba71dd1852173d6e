// 100,000 virtual threads are parked at once in a small heap, and each wakes with its own locals.
// release: 25
// flags: -Xmx400m
// modes: -stress -int -align256 -zero -unscaled
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;

public class ManyParked {
    public static void main(String[] args) throws Exception {
        Thread[] threads = new Thread[100_000];
        CountDownLatch arrived = new CountDownLatch(threads.length), gate = new CountDownLatch(1);
        AtomicLong sum = new AtomicLong();
        for (int i = 0; i < threads.length; i++) {
            int id = i;
            threads[i] = Thread.startVirtualThread(() -> {
                int[] own = {id};
                arrived.countDown();
                try {
                    gate.await();
                } catch (InterruptedException e) {
                    throw new AssertionError(e);
                }
                sum.addAndGet(own[0]);
            });
        }
        arrived.await();
        System.gc();
        gate.countDown();
        for (Thread thread : threads) thread.join();
        System.out.println(sum);
    }
}
