// uses: Report Crew
import java.lang.Thread.State;
import java.lang.management.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.*;

public class ThreadInfos {
    static final com.sun.management.ThreadMXBean BEAN = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    static final Object LIST = new ArrayList<>(), MAP = new HashMap<>(), SET = new HashSet<>();
    static final ReentrantLock LOCK = new ReentrantLock();
    static Object kept;

    public static void main(String[] args) throws Exception {
        Report.show("calm", BEAN.findDeadlockedThreads(), BEAN.findMonitorDeadlockedThreads());
        long started = BEAN.getTotalStartedThreadCount();
        Thread waiter = Crew.awaitState(daemon("waiter", ThreadInfos::outer), State.WAITING);
        Thread blocked = Crew.awaitState(daemon("blocked", ThreadInfos::outer), State.BLOCKED);
        Thread parked = Crew.awaitState(daemon("parked", LOCK::lock), State.WAITING);
        for (Thread t : List.of(waiter, blocked, parked)) describe(t);
        synchronized (SET) {
            SET.notify();
            describe(Crew.awaitState(waiter, State.BLOCKED));
        }
        Report.show("counts", BEAN.getTotalStartedThreadCount() >= started + 3, BEAN.getPeakThreadCount() >= 4, BEAN.getDaemonThreadCount() >= 3,
            Arrays.stream(BEAN.getAllThreadIds()).anyMatch(id -> id == parked.getId()));
        Report.show("depths", BEAN.getThreadInfo(parked.getId()).getStackTrace().length,
                Arrays.toString(BEAN.getThreadInfo(parked.getId(), 2).getStackTrace()).replaceAll("@[0-9.]+|:[0-9]+", ""), // the same on each update of a JDK
                BEAN.getThreadInfo(1L << 40));
        Report.show("all", Arrays.stream(BEAN.dumpAllThreads(false, false)).filter(i -> i.getThreadName().equals("main")).map(ThreadInfo::getThreadState).toList());

        long before = BEAN.getCurrentThreadAllocatedBytes();
        kept = new byte[1 << 20];
        System.gc();
        Report.show("allocated", (BEAN.getCurrentThreadAllocatedBytes() - before) >> 20, BEAN.getThreadAllocatedBytes(parked.getId()) >= 0,
            BEAN.getThreadAllocatedBytes(new long[] {Thread.currentThread().getId(), 1L << 40})[1]);
        deadlocks();
    }

    static synchronized void outer() throws Exception {
        LOCK.lock();
        synchronized (LIST) {
            try {
                synchronized (MAP) { throw new IllegalStateException(); }
            } catch (IllegalStateException e) {
                synchronized (LIST) { inner(); }
            }
        }
    }

    static void inner() throws Exception {
        synchronized (MAP) {
            synchronized (SET) {
                while (true) SET.wait();
            }
        }
    }

    static Thread daemon(String name, Report.Action body) {
        Thread thread = new Thread(() -> Report.thrown(name, body), name);
        thread.setDaemon(true);
        thread.start();
        return thread;
    }

    static void describe(Thread t) {
        ThreadInfo info = BEAN.getThreadInfo(new long[] {t.getId()}, true, true)[0];
        Report.show(info.getThreadName(), info.getThreadState(), info.getLockInfo().getClassName(), info.getLockOwnerName(), info.isDaemon(), info.isInNative(),
            info.getBlockedCount() + info.getWaitedCount() > 0, info.getStackTrace()[0].getMethodName());
        Report.show("  monitors", Arrays.stream(info.getLockedMonitors()).map(m -> m.getClassName() + " " + m.getLockedStackFrame()).sorted().toList());
        Report.show("  synchronizers", Arrays.stream(info.getLockedSynchronizers()).map(LockInfo::getClassName).toList());
    }

    static void deadlocks() throws Exception {
        Object a = new Object();
        Integer b = 100;
        CyclicBarrier both = new CyclicBarrier(2);
        Thread one = daemon("one", () -> { synchronized (a) { both.await(); synchronized (b) { kept = a; } } });
        Thread two = daemon("two", () -> { synchronized (b) { both.await(); synchronized (a) { kept = b; } } });
        while (BEAN.findMonitorDeadlockedThreads() == null) Thread.sleep(1);

        Object c = new Object();
        Lock d = new ReentrantReadWriteLock().writeLock();
        daemon("three", () -> { synchronized (c) { both.await(); d.lock(); } });
        daemon("four", () -> { d.lock(); both.await(); synchronized (c) { kept = d; } });
        while (BEAN.findDeadlockedThreads().length < 4) Thread.sleep(1);
        Report.show("deadlocked on monitors", names(BEAN.findMonitorDeadlockedThreads()), one.getState(), two.getState());
        Report.show("deadlocked", names(BEAN.findDeadlockedThreads()));
    }

    static List<String> names(long[] ids) {
        return Arrays.stream(BEAN.getThreadInfo(ids)).map(i -> i.getThreadName() + ">" + i.getLockOwnerName()).sorted().toList();
    }
}
