// uses: Report Crew
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/** Thread states, names, groups, locals and handlers, and which threads keep the VM alive. */
public class Lifecycle {
    static final Object LOCK = new Object();
    static final Semaphore GATE = new Semaphore(0);
    static volatile boolean released;

    static void passGates() {
        GATE.acquireUninterruptibly();
        synchronized (LOCK) {
            while (!released) LockSupport.parkNanos(LOCK, 1_000_000_000_000L);
        }
    }

    static void states() throws Exception {
        Thread thread = new Thread(Lifecycle::passGates, "walker");
        Report.show("new", thread.getState(), thread.isAlive(), thread.getStackTrace());
        thread.start();
        Report.show("at the gate", Crew.awaitState(thread, Thread.State.WAITING).isAlive());
        synchronized (LOCK) {
            GATE.release();
            Report.show("at the lock", Crew.awaitState(thread, Thread.State.BLOCKED).getStackTrace()[0].getMethodName());
            System.gc();
        }
        Report.show("parked", LockSupport.getBlocker(Crew.awaitState(thread, Thread.State.TIMED_WAITING)) == LOCK, Thread.getAllStackTraces().containsKey(thread));
        thread.join(5);
        released = true;
        LockSupport.unpark(thread);
        thread.join();
        Report.show("ended", thread.getState(), thread.isAlive(), thread.getThreadGroup(), thread.getStackTrace());
        Report.thrownType("started twice", thread::start);
    }

    public static void main(String[] args) throws Exception {
        Thread main = Thread.currentThread();
        Report.show("main", main.getName(), main.getState(), main.getPriority(), main.isDaemon(), main.getThreadGroup().getName(),
                main.getThreadGroup().getParent().getName(), main.getContextClassLoader() == Lifecycle.class.getClassLoader());
        states();

        ThreadLocal<String> own = ThreadLocal.withInitial(() -> "initial"), inherited = new InheritableThreadLocal<>();
        own.set("main's");
        inherited.set("inherited");
        Thread failing = new Thread(new ThreadGroup("group"), () -> {
            Thread.currentThread().setName("renamed");
            throw new IllegalStateException(own.get() + " " + inherited.get());
        });
        failing.setPriority(Thread.MIN_PRIORITY);
        failing.setUncaughtExceptionHandler((thread, e) -> Report.show("uncaught", thread.getName(), thread.getThreadGroup().getName(), thread.getPriority(), e));
        failing.start();
        failing.join();

        AtomicInteger sum = new AtomicInteger();
        Crew.run(100, sum::addAndGet);
        for (int i = 0; i < 200; i++) Crew.start(sum::incrementAndGet).join();
        long start = System.nanoTime();
        Thread.sleep(20);
        Report.show("many", sum, System.nanoTime() - start >= 20_000_000);

        Thread daemon = new Thread(() -> { while (true) Thread.yield(); });
        daemon.setDaemon(true);
        daemon.start();
        Crew.start(() -> Report.thrown("outlived main", main::join));
    }
}
