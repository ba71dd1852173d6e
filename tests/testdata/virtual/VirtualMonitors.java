// With one carrier, a virtual thread that holds, wants or waits on a monitor must let the others run.
// release: 25
// uses: Report
// flags: -Djdk.virtualThreadScheduler.maxPoolSize=1 -ea -esa
import java.util.*;
import java.util.concurrent.locks.LockSupport;

public class VirtualMonitors {
    static final Object LOCK = new Object();
    static int count, turn;

    static Thread start(Report.Action action) {
        return Thread.startVirtualThread(() -> {
            Throwable failure = Report.failureOf(action);
            if (failure != null) Report.show("failed", failure, Thread.holdsLock(LOCK));
        });
    }

    static void awaitState(Thread thread, Thread.State state) throws InterruptedException {
        while (thread.getState() != state) Thread.sleep(1);
    }

    static void addSlowly() {
        int seen = count;
        Thread.yield();
        count = seen + 1;
    }

    static synchronized long inMethod(long kept, String text) {
        addSlowly();
        return kept + text.length();
    }

    static void contend(String label, Report.Action action) throws InterruptedException {
        count = 0;
        Report.Action repeated = () -> { for (int i = 0; i < 40; i++) action.run(); };
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < 8; i++) threads.add(start(repeated));
        for (int i = 0; i < 2; i++) threads.add(Thread.ofPlatform().start(() -> Report.failureOf(repeated)));
        for (Thread thread : threads) thread.join();
        Report.show(label, count);
    }

    static class Pinned {
        static {
            synchronized (LOCK) {
                Report.thrown("pinned wait", () -> LOCK.wait(2));
            }
        }
        static void touch() {}
    }

    public static void main(String[] args) throws Exception {
        contend("block", () -> { synchronized (LOCK) { synchronized (LOCK) { addSlowly(); } } });
        contend("method", () -> { if (inMethod(1L << 40, "four") != (1L << 40) + 4) throw new AssertionError(); });
        Object box = 42;
        contend("box", () -> { synchronized (box) { addSlowly(); } });

        Thread holder = start(() -> { synchronized (LOCK) { while (!Thread.interrupted()) LockSupport.park(); } });
        awaitState(holder, Thread.State.WAITING);
        Thread entering = start(() -> { synchronized (LOCK) { Report.show("entered"); } });
        awaitState(entering, Thread.State.BLOCKED);
        start(() -> Report.show("a third runs", Thread.holdsLock(LOCK))).join();
        System.gc();
        holder.interrupt();
        entering.join();

        List<Thread> ring = new ArrayList<>();
        for (int i = 0; i < 6; i++) {
            int place = i;
            Report.Action player = () -> {
                for (int round = 0; round < 30; round++) {
                    synchronized (LOCK) {
                        synchronized (LOCK) {
                            while (turn % 6 != place) LOCK.wait(place % 2);
                        }
                        turn++;
                        LOCK.notifyAll();
                    }
                }
            };
            ring.add(i == 4 ? Thread.ofPlatform().start(() -> Report.failureOf(player)) : start(player));
        }
        for (Thread thread : ring) thread.join();
        Report.show("turns", turn);

        Thread waiter = start(() -> {
            synchronized (LOCK) {
                Report.thrown("interrupted", LOCK::wait);
                Report.show("afterwards", Thread.holdsLock(LOCK), Thread.interrupted());
            }
        });
        awaitState(waiter, Thread.State.WAITING);
        Report.show("waiting in", waiter.getStackTrace()[0].getMethodName());
        synchronized (LOCK) {
            waiter.interrupt();
            awaitState(waiter, Thread.State.BLOCKED);
        }
        waiter.join();

        Thread notified = start(() -> { synchronized (LOCK) { LOCK.wait(86_400_000); } });
        awaitState(notified, Thread.State.TIMED_WAITING);
        synchronized (LOCK) {
            LOCK.notify();
            Report.show("notified", notified.getState());
        }
        notified.join();

        start(LOCK::wait).join();
        start(Pinned::touch).join();
    }
}
