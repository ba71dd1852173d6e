import java.util.concurrent.*;
import java.util.concurrent.locks.*;

/** Leaves threads in each kind of wait, two of them deadlocked. */
public class Stuck {
    interface Body { void run() throws Exception; }

    static void start(String name, Thread.State state, Body body) throws Exception {
        Thread thread = new Thread(() -> {
            try {
                body.run();
            } catch (Exception e) {
                throw new AssertionError(e);
            }
        }, name);
        thread.start();
        while (thread.getState() != state) Thread.sleep(1);
    }

    static synchronized void await(Object signal) throws Exception {
        synchronized (signal) { signal.wait(); }
    }

    public static void main(String[] args) throws Exception {
        Object a = new StringBuilder(), b = new int[0];
        Lock lock = new ReentrantLock();
        Semaphore go = new Semaphore(0);
        start("test-waiter", Thread.State.WAITING, () -> await(new Object()));
        start("test-sleeper", Thread.State.TIMED_WAITING, () -> Thread.sleep(1_000_000));
        start("test-one", Thread.State.WAITING, () -> { synchronized (a) { go.acquire(); lock.lock(); } });
        start("test-two", Thread.State.BLOCKED, () -> { lock.lock(); synchronized (b) { synchronized (a) { lock.unlock(); } } });
        go.release();
        while (!((ReentrantLock) lock).hasQueuedThreads()) Thread.sleep(1);
        for (Thread t : Thread.getAllStackTraces().keySet()) {
            while (t.getName().equals("test-one") && t.getState() != Thread.State.WAITING) Thread.sleep(1);
        }
        System.out.println("stuck");
    }
}
