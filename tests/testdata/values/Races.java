// tare-only
// api
// modes: -comp -stress
// tare-flags: --enable-preview -XX:ContainerKey=4294967297
// variant: -XX:ContainerEncoding=buffered
// variant: -XX:ContainerEncoding=struct
// variant: -XX:ContainerEncoding=atomic
// variant: -XX:ContainerEncoding=atomic128
// variant: -XX:ContainerEncoding=seqlock
// variant: -XX:ContainerEncoding=external
// variant: -XX:ContainerEncoding=blocked
// variant: -XX:ContainerEncoding=melted
// variant: -XX:ContainerEncoding=partial
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.IntConsumer;
import tare.lang.*;

/** Writers and readers race, with collections running. Every value that is written has equal parts. */
public class Races {
    static final int TURNS = 12_000;

    @ValueClass record Pair(int a, int b) { boolean whole() { return a == b && a != 0; } } // (1, 1) is a victim
    @ValueClass record Tiny(short a, byte b) { boolean whole() { return (byte) a == b && a != 0; } }
    @ValueClass record Tagged(int n, int[] box) { boolean whole() { return box[0] == n; } }
    @ValueClass record Mixed(long n, int[] box) { boolean whole() { return box[0] == n; } }
    @ValueClass record Quad(long a, long b, long c, long d) { boolean whole() { return a == b && b == c && c == d && a != 0; } }
    @ValueClass @LooselyConsistent record Loose(long a, long b, long c, long d) { boolean whole() { return a == b && b == c && c == d; } }
    @ValueClass @LooselyConsistent record LooseRefs(int[] a, int[] b) { boolean written() { return a != null && b != null; } }

    static final class Holder {
        Pair pair;
        Tiny tiny;
        Tagged tagged;
        Mixed mixed;
        Quad quad;
        Loose loose;
        LooseRefs refs;
        volatile Loose orderedLoose;
        volatile Pair orderedPair;
        volatile Quad counter = new Quad(1, 1, 1, 1);
    }

    /** Returns how often check failed in either of two threads that write and check in turn. */
    static int race(int turns, IntConsumer write, BooleanSupplier check) throws InterruptedException {
        AtomicInteger failures = new AtomicInteger();
        List<Thread> threads = new ArrayList<>();
        for (int t = 0; t < 2; t++) {
            int first = 1 + t;
            threads.add(new Thread(() -> {
                for (int i = first; i < turns; i += 2) {
                    write.accept(i);
                    if (!check.getAsBoolean()) failures.incrementAndGet();
                    if (i % 4096 == 1) System.gc();
                }
            }));
        }
        for (Thread thread : threads) thread.start();
        for (Thread thread : threads) thread.join();
        return failures.get();
    }

    static boolean whole(Pair p, Tiny t, Tagged g, Mixed m, Quad q, Loose l, LooseRefs r) {
        return (p == null || p.whole()) && (t == null || t.whole()) && (g == null || g.whole()) && (m == null || m.whole())
                && (q == null || q.whole()) && (l == null || l.whole()) && (r == null || r.written());
    }

    public static void main(String[] args) throws Exception {
        Holder h = new Holder();
        System.out.println(race(TURNS, i -> {
            boolean none = i % 5 == 0;
            int n = 1 + i % 3 * i;
            h.pair = none ? null : new Pair(n, n);
            h.tiny = none ? null : new Tiny((short) (n | 1), (byte) (n | 1));
            h.tagged = none ? null : new Tagged(n, new int[] {n});
            h.mixed = none ? null : new Mixed(n, new int[] {n});
            h.quad = none ? null : new Quad(n, n, n, n);
            h.orderedLoose = none ? null : new Loose(n, n, n, n);
            h.refs = none ? null : new LooseRefs(new int[1], new int[1]);
        }, () -> whole(h.pair, h.tiny, h.tagged, h.mixed, h.quad, h.orderedLoose, h.refs))); // expect: 0

        Pair[] pairs = new Pair[40];
        Tiny[] tinies = new Tiny[40];
        Tagged[] tags = new Tagged[40];
        Mixed[] mixes = new Mixed[40];
        Quad[] quads = new Quad[40];
        Loose[] atomics = Values.newNullableAtomicArray(Loose.class, 40);
        LooseRefs[] refs = new LooseRefs[40];
        System.out.println(race(TURNS, i -> {
            boolean none = i % 5 == 0;
            int n = 1 + i % 3 * i, at = 33 + i / 2 % 2;
            pairs[at] = none ? null : new Pair(n, n);
            tinies[at] = none ? null : new Tiny((short) (n | 1), (byte) (n | 1));
            tags[at] = none ? null : new Tagged(n, new int[] {n});
            mixes[at] = none ? null : new Mixed(n, new int[] {n});
            quads[at] = none ? null : new Quad(n, n, n, n);
            atomics[at] = none ? null : new Loose(n, n, n, n);
            refs[at] = none ? null : new LooseRefs(new int[1], new int[1]);
            if (i % 7 == 0) System.arraycopy(quads, 34, quads, 33, 1);
        }, () -> whole(pairs[33], tinies[33], tags[33], mixes[33], quads[33], atomics[33], refs[33])
                && whole(pairs.clone()[33], null, null, java.util.Arrays.copyOf(mixes, 35)[33], quads.clone()[33], null, refs.clone()[33]))); // expect: 0

        // Each value is written once, so one that a thread sees again after null has been resurrected.
        ThreadLocal<int[]> seen = ThreadLocal.withInitial(() -> new int[2]);
        System.out.println(race(TURNS, i -> h.orderedPair = i % 3 == 0 ? null : new Pair(i, i), () -> {
            int[] last = seen.get();
            Pair p = h.orderedPair;
            boolean back = p != null && last[1] == 1 && p.a == last[0];
            if (last[1] == 0 || p != null) last[1] = p == null ? 1 : 0;
            if (p != null) last[0] = p.a;
            return !back;
        })); // expect: 0

        VarHandle counter = MethodHandles.lookup().findVarHandle(Holder.class, "counter", Quad.class);
        VarHandle element = MethodHandles.arrayElementVarHandle(Pair[].class);
        pairs[0] = new Pair(1, 1);
        race(2_001, i -> {
            for (Quad q = h.counter; !counter.compareAndSet(h, q, new Quad(q.a + 1, q.b + 1, q.c + 1, q.d + 1)); ) q = h.counter;
            for (Pair p = pairs[0]; !element.compareAndSet(pairs, 0, p, new Pair(p.a + 1, p.b + 1)); ) p = pairs[0];
        }, () -> true);
        System.out.println(h.counter.d + " " + pairs[0].b); // expect: 2001 2001

        // The same check does catch tearing where it is allowed.
        boolean mayTear = !Values.isAtomic(Holder.class.getDeclaredField("loose")), torn = false;
        for (int round = 0; mayTear && !torn && round < 2_000; round++) {
            torn = race(10 * TURNS, i -> h.loose = new Loose(i, i, i, i), () -> whole(null, null, null, null, null, h.loose, null)) > 0;
        }
        System.out.println(torn == mayTear); // expect: true
    }
}
