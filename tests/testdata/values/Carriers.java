// api
// variant: -XX:TieredStopAtLevel=1 -XX:FrameBuffers=header
// variant: -XX:TieredStopAtLevel=1 -XX:+StressGC -XX:+VerifyHeap
// variant: -XX:-UseValueStorage
// core
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import tare.lang.ValueClass;

/** Values stay what they were, wherever they go and however often the thread's storage is used again. */
public class Carriers {
    @ValueClass record Pair(long a, long b) {
        Pair plus(Pair o) { return new Pair(a + o.a, b + o.b); }
        Pair or(Pair o) { return (a & 1) == 0 ? this : o; }
    }
    @ValueClass record Named(int id, String name, byte mark) {}
    @ValueClass record Line(Pair from, Pair to) {}
    @ValueClass record Any(Object held) {}

    static final int TURNS = 3_000;
    static Object shared;
    static Pair sharedPair;
    Object field;
    Pair flat;
    static long sink;

    /** Uses the storage up a few times. */
    static void churn() {
        for (int i = 0; i < 1_500; i++) sink += make(i).b;
    }

    static Pair make(long n) {
        if (n < 0) throw new IllegalArgumentException("" + n);
        return new Pair(n, n * 31);
    }

    static long digest(Object o) {
        if (o instanceof Pair p) return p.a * 7 + p.b;
        if (o instanceof Named n) return n.id + n.name.hashCode() + n.mark;
        if (o instanceof Line l) return digest(l.from) * 3 + digest(l.to);
        if (o instanceof Any a) return digest(a.held) + 1;
        return o == null ? -1 : o.hashCode();
    }

    static void report(String what, List<?> values) {
        churn();
        long sum = 0;
        for (Object o : values) sum = sum * 33 + digest(o);
        System.out.println(what + " " + sum);
    }

    interface Way { Object keep(int i) throws Throwable; }

    static void each(String what, Way way) throws Throwable {
        List<Object> kept = new ArrayList<>();
        for (int i = 0; i < TURNS; i++) {
            Object o = way.keep(i);
            kept.add(o instanceof Supplier<?> later && i % 200 != 0 ? later : settle(o));
        }
        churn();
        kept.replaceAll(Carriers::settle);
        report(what, kept);
    }

    static Object settle(Object o) {
        if (!(o instanceof Supplier<?> later)) return o;
        return later.get();
    }

    static Supplier<?> later(Supplier<?> s) { return s; }

    static long deep(int n, Pair above) {
        Pair mine = above.plus(make(n));
        Named named = new Named(n, "n" + n % 7, (byte) n);
        if (n % 500 == 0) churn();
        return (n == 0 ? 0 : deep(n - 1, mine)) * 3 + digest(mine) + digest(named) + above.a;
    }

    static long caught(Pair[] pairs, int i) {
        Pair before = make(i);
        try {
            return before.plus(pairs[i % 5]).plus(make(i % 97 - 1)).a / (i % 89);
        } catch (RuntimeException e) {
            if (i % 20 == 0) churn();
            return e.getClass().getName().length() + before.b;
        }
    }

    /** Each operation can fail, or meet null, while other values are in the frame's buffers. */
    static long interrupted(Pair[] pairs, Named[] names, Line[] lines, int i) {
        try {
            pairs[i % 4] = new Pair(pairs[0].a + i, names[i % 3].id).plus(lines[i % 2].to()).or(pairs[i / 2_900 * 9]);
            lines[i % 2] = new Line(pairs[1], i % 1_000 == 999 ? null : new Pair(i, 1_000 / (i % 700)));
            names[i % 3] = new Named(names[i % 3].id + 1, names[(i + 1) % 3].name, (byte) i);
            return pairs[i % 4].b;
        } catch (RuntimeException e) {
            lines[0] = lines[1] = new Line(make(1), make(2));
            return e.getClass().getName().length();
        }
    }

    /** More values wait on the stack than there are frame buffers. */
    static long crowded(Pair[] p, int i) {
        return p[0].plus(p[1].plus(p[2].plus(p[0].plus(p[1].plus(p[2].plus(p[0].plus(p[1].plus(p[2].plus(new Pair(i, 7 / (i % 600))))))))))).b;
    }

    static Object copy(Object[] from, Object[] to, int i) { return to[i % 2] = from[i % 2]; }

    public static void main(String[] args) throws Throwable {
        VarHandle field = MethodHandles.lookup().findVarHandle(Carriers.class, "field", Object.class);
        each("list", i -> make(i));
        each("static", i -> {
            Object last = shared;
            shared = make(i);
            sharedPair = make(i + 1);
            if (i % 300 == 0) churn();
            return new Any(i % 2 == 0 ? last : sharedPair);
        });
        each("field", i -> {
            Carriers c = new Carriers();
            c.field = new Named(i, "x" + i, (byte) 3);
            c.flat = make(i);
            return later(() -> i % 2 == 0 ? c.field : c.flat);
        });
        each("array", i -> {
            Object[] a = new Object[3];
            Arrays.fill(a, new Line(make(i), null));
            a[1] = new Any(new Any(make(i)));
            return later(() -> a[i % 3]);
        });
        each("captured", i -> {
            Object o = make(i);
            return later(() -> o);
        });
        each("atomic", i -> {
            AtomicReference<Object> a = new AtomicReference<>();
            if (i % 3 == 0) a.compareAndSet(null, make(i));
            else if (i % 3 == 1) a.getAndSet(make(i));
            else a.lazySet(make(i));
            return later(a::get);
        });
        each("handle", i -> {
            Carriers c = new Carriers();
            field.setVolatile(c, (Object) make(i));
            return later(() -> c.field);
        });
        each("native", i -> {
            Object[] a = new Object[1];
            java.lang.reflect.Array.set(a, 0, make(i));
            return later(() -> a[0]);
        });
        each("copied", i -> {
            Object[] a = Arrays.copyOf(new Pair[] {make(i), null, make(i + 1)}, 3, Object[].class);
            return later(() -> a[i % 3]);
        });
        var make = Carriers.class.getDeclaredMethod("make", long.class);
        each("reflection", i -> make.invoke(null, i));

        System.out.println("deep " + deep(100, make(1)) + " " + deep(1_500, make(2)));
        Pair[] pairs = {make(1), make(2), make(3), null};
        Named[] names = {new Named(1, "a", (byte) 1), new Named(2, "b", (byte) 2), new Named(3, "c", (byte) 3)};
        Line[] lines = {new Line(make(4), make(5)), new Line(make(6), make(7))};
        long sum = 0;
        for (int i = 0; i < TURNS; i++) sum = sum * 5 + caught(pairs, i);
        for (int i = 0; i < TURNS; i++) sum = sum * 5 + interrupted(pairs, names, lines, i);
        for (int i = 0; i < TURNS; i++) {
            try {
                sum = sum * 5 + crowded(pairs, i);
            } catch (ArithmeticException e) {
                sum++;
            }
        }
        Object[][] sources = {pairs, names, lines, {"plain", make(9)}}, targets = {new Pair[2], new Named[2], new Object[2], new Object[2]};
        for (int i = 0; i < TURNS; i++) sum = sum * 5 + digest(copy(sources[i / 750], targets[i / 750], i));
        System.out.println("interrupted " + sum);

        var queue = new java.util.concurrent.ArrayBlockingQueue<Object>(16);
        Thread producer = new Thread(() -> {
            try {
                for (int i = 0; i < TURNS; i++) queue.put(new Line(make(i), make(i + 1)));
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
        });
        producer.start();
        each("thread", i -> queue.take());
        producer.join();
    }
}
