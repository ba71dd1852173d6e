// tare-only
// api
// tare-flags: -XX:ValueClasses=Substitutability$Flagged
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.util.IdentityHashMap;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicReference;
import tare.lang.*;

/** The rules of JEP 401 for values from annotations and from flags. */
public class Substitutability {
    @ValueClass record Point(int x, int y) {}
    @ValueClass record Other(int x, int y) {}
    @ValueClass record Real(double d) {}
    @ValueClass record Link(Object head, Link tail) {}
    @ValueClass record Fork(Object left, Object right) {}
    @ValueClass record Nested(Point p, boolean b) {}
    @ValueClass record Nothing() {}
    @ValueClass abstract static class Base { final int id; Base(int id) { this.id = id; } }
    @ValueClass static final class Derived extends Base { final byte more; Derived(int id, int more) { super(id); this.more = (byte) more; } }
    static final class Flagged { final String s; Flagged(String s) { this.s = s; } }

    static String compare(Object a, Object b) {
        boolean same = a == b;
        if (same && System.identityHashCode(a) != System.identityHashCode(b)) return "hashes differ";
        return String.valueOf(same);
    }

    static String attempt(Runnable action) {
        try {
            action.run();
            return "no exception";
        } catch (RuntimeException e) {
            return e.toString();
        }
    }

    static Link chain(int length, Object last) {
        Link link = new Link(last, null);
        while (--length > 0) link = new Link(null, link);
        return link;
    }

    static Object shared(int depth) {
        Object o = new Point(1, 2);
        while (depth-- > 0) o = new Fork(o, o);
        return o;
    }

    static void lock(Object o) { synchronized (o) { o.hashCode(); } }

    public static void main(String[] args) throws Exception {
        Object early = new Object();
        for (int i = 0; i < 500; i++) compare(early, args); // compiled before there is any value class
        int agreed = 0;
        for (int i = 0; i < 500; i++) if (compare(new Point(i, 2), new Point(i, 2)).equals("true")) agreed++;
        System.out.println(agreed); // expect: 500
        System.out.println(compare(new Point(1, 2), new Point(1, 3)) + " " + compare(new Point(1, 2), new Other(1, 2))); // expect: false false
        System.out.println(compare(new Point(0, 0), null) + " " + compare(1, new Point(1, 0))); // expect: false false
        System.out.println(compare(new Real(Double.NaN), new Real(Double.NaN)) + " " + compare(new Real(0.0), new Real(-0.0))); // expect: true false
        System.out.println(compare(new Flagged("a"), new Flagged("a")) + " " + compare(new Flagged("a"), new Flagged(new String("a")))); // expect: true false
        System.out.println(compare(new Nested(null, false), new Nested(null, false)) + " " + compare(new Nested(null, false), new Nested(new Point(0, 0), false))); // expect: true false
        System.out.println(compare(new Nothing(), new Nothing())); // expect: true
        System.out.println(compare(new Derived(1, 2), new Derived(1, 2)) + " " + compare(new Derived(1, 2), new Derived(3, 2))); // expect: true false
        System.out.println(compare(chain(30_000, "end"), chain(30_000, "end")) + " " + compare(chain(30_000, "end"), chain(30_000, "other"))); // expect: true false
        System.out.println(compare(shared(200), shared(200))); // expect: true

        Link withIdentity = new Link(early, null);
        int hash = System.identityHashCode(withIdentity);
        System.gc();
        System.out.println(hash == System.identityHashCode(new Link(early, null))); // expect: true
        IdentityHashMap<Object, String> map = new IdentityHashMap<>();
        map.put(new Point(5, 6), "found");
        System.out.println(map.get(new Point(5, 6))); // expect: found
        AtomicReference<Point> atomic = new AtomicReference<>(new Point(0, 0));
        int swaps = 0;
        for (int i = 0; i < 500; i++) if (atomic.compareAndSet(new Point(i, 0), new Point(i + 1, 0))) swaps++;
        System.out.println(swaps + " " + atomic.compareAndSet(new Point(9, 9), null)); // expect: 500 false

        for (int i = 0; i < 500; i++) {
            lock(early);
            new WeakReference<>(early);
        }
        System.out.println(attempt(() -> lock(new Point(1, 2)))); // expect: java.lang.IdentityException: Cannot synchronize on an instance of value class Substitutability$Point
        System.out.println(attempt(() -> new WeakReference<>(new Point(1, 2)))); // expect: java.lang.IdentityException: Substitutability$Point is not an identity class
        System.out.println(attempt(() -> new WeakHashMap<>().put(new Flagged(""), 1))); // expect: java.lang.IdentityException: Substitutability$Flagged is not an identity class
        System.out.println(attempt(() -> new Point(1, 2).notify())); // expect: java.lang.IllegalMonitorStateException: current thread is not owner
        System.out.println(Values.hasIdentity(new Point(1, 2)) + " " + Values.hasIdentity(early) + " " + Values.isValueClass(Base.class)); // expect: false true true

        Field s = Flagged.class.getDeclaredField("s");
        s.setAccessible(true);
        try {
            s.set(new Flagged("a"), "b");
        } catch (IllegalAccessException e) {
            System.out.println("immutable"); // expect: immutable
        }
    }
}
