// Virtual and platform threads share monitors while they yield, wait, notify, interrupt and inspect each other.
// release: 25
// flags: -Djdk.virtualThreadScheduler.parallelism=4
import java.util.*;

public class Contention {
    static final Object[] LOCKS = {new Object(), new Object(), 7};
    static final int[] COUNTS = new int[LOCKS.length];
    static final List<Thread> THREADS = new ArrayList<>();

    static void step(Random random) throws InterruptedException {
        int which = random.nextInt(LOCKS.length), action = random.nextInt(8);
        Object lock = LOCKS[which];
        synchronized (lock) {
            int seen = COUNTS[which];
            if (action == 0) Thread.yield();
            COUNTS[which] = seen + 1;
            switch (action) {
                case 1 -> lock.wait(1);
                case 2 -> lock.notify();
                case 3 -> lock.notifyAll();
                default -> {}
            }
        }
    }

    static void work(Random random) {
        for (int i = 0; i < 100; i++) {
            try {
                step(random);
            } catch (InterruptedException expected) {
                // Another thread has picked this one.
            }
            if (i % 50 == 0) {
                Thread other = THREADS.get(random.nextInt(THREADS.size()));
                other.interrupt();
                other.getStackTrace();
            }
        }
    }

    public static void main(String[] args) throws Exception {
        for (int i = 0; i < 60; i++) {
            Random random = new Random(i);
            THREADS.add((i % 20 == 0 ? Thread.ofPlatform() : Thread.ofVirtual()).unstarted(() -> work(random)));
        }
        for (Thread thread : THREADS) thread.start();
        for (Thread thread : THREADS) thread.join();
        System.out.println(Arrays.toString(COUNTS));
    }
}
