// uses: Report Crew
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;

/** An interrupt ends each kind of waiting, whether it comes before or during it, and none is lost. */
public class Interrupts {
    static final Object LOCK = new Object();

    static void report(String label, Report.Action wait) {
        Throwable failure = Report.failureOf(wait);
        Report.show(label, failure == null ? "returned" : failure.getClass(), Thread.interrupted());
    }

    static void interrupt(String label, Thread.State state, Report.Action wait) throws Exception {
        Thread.currentThread().interrupt();
        report(label + ", before", wait);
        Thread thread = Crew.awaitState(Crew.start(() -> report(label + ", during", wait)), state);
        thread.interrupt();
        thread.join();
    }

    static void waitOnLock(long millis) throws InterruptedException {
        synchronized (LOCK) {
            try {
                while (true) LOCK.wait(millis);
            } finally {
                Report.show("  holds the lock again", Thread.holdsLock(LOCK));
            }
        }
    }

    public static void main(String[] args) throws Exception {
        Thread main = Thread.currentThread();
        interrupt("sleep", Thread.State.TIMED_WAITING, () -> Thread.sleep(Long.MAX_VALUE));
        interrupt("wait", Thread.State.WAITING, () -> waitOnLock(0));
        interrupt("timed wait", Thread.State.TIMED_WAITING, () -> waitOnLock(Long.MAX_VALUE));
        interrupt("join", Thread.State.WAITING, main::join);
        interrupt("park", Thread.State.WAITING, () -> { do LockSupport.park(); while (!Thread.currentThread().isInterrupted()); });
        interrupt("queue", Thread.State.WAITING, new SynchronousQueue<>()::take);
        ReentrantLock held = new ReentrantLock();
        held.lock();
        interrupt("lock", Thread.State.WAITING, held::lockInterruptibly);

        Thread blocked;
        synchronized (LOCK) {
            blocked = Crew.start(() -> report("monitorenter goes on waiting", () -> { synchronized (LOCK) { LOCK.notify(); } }));
            Crew.awaitState(blocked, Thread.State.BLOCKED).interrupt();
            Report.show("flag", blocked.isInterrupted());
        }
        blocked.join();

        LockSupport.unpark(main);
        report("a permit given before", LockSupport::park);
        report("a deadline that has passed", () -> LockSupport.parkUntil(1));
        report("negative sleep", () -> Thread.sleep(-1));

        SynchronousQueue<Integer> woken = new SynchronousQueue<>();
        Thread sleeper = Crew.start(() -> Report.failureOf(() -> {
            for (int i = 0; i < 300; i++) {
                Report.failureOf(() -> Thread.sleep(Long.MAX_VALUE));
                woken.put(i);
            }
        }));
        int sum = 0;
        for (int i = 0; i < 300; i++) {
            sleeper.interrupt();
            sum += woken.take();
        }
        Report.show("racing interrupts", sum);
    }
}
