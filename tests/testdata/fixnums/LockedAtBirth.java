// tare-only
// modes: -nofixnums
// tare-flags: -XX:+LockedAtBirth
/** With the flag, an immediate behaves as if another thread held its lock for ever. */
public class LockedAtBirth {
    static void lock(Object o) { synchronized (o) { o.hashCode(); } }

    @SuppressWarnings("removal")
    public static void main(String[] args) throws Exception {
        for (int i = 0; i < 500; i++) lock(new Object());
        lock(new Integer(7));
        System.out.println("an explicit box locks"); // expect: an explicit box locks
        Object seven = 7;
        Thread thread = new Thread(() -> lock(seven));
        thread.setDaemon(true);
        thread.start();
        while (thread.getState() == Thread.State.RUNNABLE) Thread.sleep(1);
        thread.interrupt();
        thread.join(20);
        System.out.println(thread.getState() + " " + Thread.holdsLock(seven)); // expect: BLOCKED false
        try {
            seven.notify();
        } catch (IllegalMonitorStateException e) {
            System.out.println("not the owner"); // expect: not the owner
        }
    }
}
