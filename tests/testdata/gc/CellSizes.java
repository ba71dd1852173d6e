// tare-only
// modes: -stress -align16 -align256 -wide -headers
import java.util.function.IntFunction;

/** The bytes that an instance of a plentiful class takes once it is old. */
public class CellSizes {
    static final int COUNT = 100_000;

    static final class Cons { Object car, cdr; }
    static final class Node { int hash; Object key, value, next; }
    static final class Guarded { Object a, b; synchronized void run() {} }
    static final class Locked { Object a, b; }
    static final class Hashed { Object a, b; }

    static long live() {
        System.gc();
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }

    static long size(IntFunction<Object> make) {
        Object[] all = new Object[COUNT];
        long before = live();
        for (int i = 0; i < COUNT; i++) all[i] = make.apply(i);
        return Math.round((double) (live() - before) / all.length);
    }

    public static void main(String[] args) {
        System.out.println(size(i -> new Cons())); // expect: 8
        System.out.println(size(i -> new Node())); // expect: 16
        System.out.println(size(i -> i + 0.1)); // expect: 8
        System.out.println(size(i -> new Guarded())); // expect: 16
        System.out.println(size(i -> { Locked o = new Locked(); synchronized (o) { return o; } })); // expect: 16
        System.out.println(size(i -> { Hashed o = new Hashed(); if (i % 2 == 0) o.hashCode(); return o; })); // expect: 16
    }
}
