// uses: Report
// flags: -Xbatch
import java.util.concurrent.CountDownLatch;

/** A class is loaded while frames that rely on its absence are under a call, in a loop, blocked, or being unwound. */
public class Invalidation {
    static final int HOT = 30_000;

    static class A { int value() { return 1; } }
    static class OtherA extends A { @Override int value() { return 1000; } }
    static class B { long value() { return 2; } }
    static class OtherB extends B { @Override long value() { return 2000; } }
    static class C { int value() { return 3; } }
    static class OtherC extends C { @Override int value() { return 3000; } }
    static class D { int value() { return 4; } }
    static class OtherD extends D { @Override int value() { return 4000; } }
    static class Leaf {}
    static class Twig extends Leaf {}

    /** It is too large and too often recursive to be inlined whole, and names no subclass to the verifier. */
    static Object make(String name, Object usual, int depth) throws Exception {
        if (depth > 0) return make(name, usual, depth - 1);
        return name == null ? usual : Class.forName("Invalidation$" + name).getDeclaredConstructor().newInstance();
    }

    static int underCall(String name, A usual) throws Exception {
        int[] kept = {usual.value(), 7};
        A a = (A) make(name, usual, 5);
        return kept[0] + kept[1] + a.value();
    }

    static volatile B shared = new B();
    static volatile boolean spinning;

    static long spin() {
        for (int i = 0; ; i++) {
            if (i == 3 * HOT) spinning = true;
            long value = shared.value();
            if (value != 2) return value;
        }
    }

    static final Object MONITOR = new Object();
    static C guarded = new C();

    static int blocked() {
        synchronized (MONITOR) { return guarded.value(); }
    }

    static D current = new D();

    static void fail(String name, int depth) throws Exception {
        if (depth > 0) fail(name, depth - 1);
        current = (D) make(name, current, 0);
        throw FAILURE;
    }

    static final Exception FAILURE = new Exception();

    static int unwound(String name) {
        try {
            fail(name, 5);
            return 0;
        } catch (Exception e) {
            return current.value();
        }
    }

    static boolean isLeaf(Object o) { return o instanceof Leaf; }

    public static void main(String[] args) throws Exception {
        long total = 0;
        for (int i = 0; i < HOT; i++) total += underCall(null, new A()) + blocked() + unwound(null) + (isLeaf(i % 2 == 0 ? new Leaf() : "") ? 1 : 0);
        Report.show("before", total);
        Report.show("under a call", underCall("OtherA", new A()));
        Report.show("unwound", unwound("OtherD"));
        Report.show("subclass", isLeaf(make("Twig", null, 0)));

        Thread spinner = new Thread(() -> Report.show("in a loop", spin()));
        spinner.start();
        while (!spinning) Thread.sleep(1);
        shared = (B) make("OtherB", null, 0);
        spinner.join();

        CountDownLatch done = new CountDownLatch(1);
        Thread waiter = new Thread(() -> {
            Report.show("blocked", blocked(), Thread.holdsLock(MONITOR));
            done.countDown();
        });
        synchronized (MONITOR) {
            waiter.start();
            while (waiter.getState() != Thread.State.BLOCKED) Thread.sleep(1);
            guarded = (C) make("OtherC", null, 0);
        }
        done.await();
    }
}
