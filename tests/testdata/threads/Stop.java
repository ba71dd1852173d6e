import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;

/** Thread.stop, which only JDK 17 has, on threads that run, sleep, wait and park. */
@SuppressWarnings({"removal", "deprecation"})
public class Stop {
    interface Body { void run() throws Exception; }

    static final Object lock = new Object();
    static volatile long turns;

    static void stop(String label, Thread.State awaited, Body body) throws Exception {
        CountDownLatch begun = new CountDownLatch(1);
        turns = 0;
        Thread thread = new Thread(() -> {
            try {
                begun.countDown();
                body.run();
                System.out.println(label + ": returned");
            } catch (Throwable thrown) {
                System.out.println(label + ": " + thrown + ", interrupted " + Thread.interrupted() + ", locked " + Thread.holdsLock(lock));
            }
        });
        thread.start();
        begun.await();
        while (thread.getState() != awaited || awaited == Thread.State.RUNNABLE && turns < 300_000) Thread.sleep(1);
        thread.stop();
        thread.join();
    }

    static void spin() { for (;;) turns++; }

    public static void main(String[] args) throws Exception {
        Thread unstarted = new Thread(() -> System.out.println("unstarted: ran"));
        try {
            unstarted.stop();
        } catch (UnsupportedOperationException withdrawn) {
            System.out.println(withdrawn);
            return;
        }
        unstarted.start();
        unstarted.join();
        unstarted.stop();

        stop("loop", Thread.State.RUNNABLE, Stop::spin);
        stop("locked loop", Thread.State.RUNNABLE, () -> { synchronized (lock) { spin(); } });
        stop("sleep", Thread.State.TIMED_WAITING, () -> Thread.sleep(1_000_000));
        stop("wait", Thread.State.WAITING, () -> { synchronized (lock) { lock.wait(); } });
        stop("park", Thread.State.WAITING, () -> { for (;;) LockSupport.park(); });

        try {
            Thread.currentThread().stop();
        } catch (ThreadDeath own) {
            System.out.println("self: " + own + ", interrupted " + Thread.interrupted());
        }
    }
}
