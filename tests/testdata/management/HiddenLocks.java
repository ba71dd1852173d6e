// api
// modes: -stress
import java.lang.management.ManagementFactory;
import java.util.concurrent.locks.ReentrantLock;
import tare.lang.ValueClass;

/** The search for the locks that a thread holds goes through headerless objects and flat values. */
public class HiddenLocks {
    record Link(Link next, Object item) {}
    @ValueClass record Guard(ReentrantLock lock, long since) {}

    static Link chain;
    static Guard[] guards = new Guard[100];

    static void hide() {
        for (int i = 0; i < 5000; i++) chain = new Link(chain, i == 10 ? new ReentrantLock() : null);
        for (Link link = chain; link != null; link = link.next) if (link.item instanceof ReentrantLock lock) lock.lock();
        guards[70] = new Guard(new ReentrantLock(), 1);
        guards[70].lock.lock();
    }

    public static void main(String[] args) {
        hide();
        System.gc();
        System.gc();
        long[] self = {Thread.currentThread().getId()};
        System.out.println(ManagementFactory.getThreadMXBean().getThreadInfo(self, false, true)[0].getLockedSynchronizers().length);
    }
}
