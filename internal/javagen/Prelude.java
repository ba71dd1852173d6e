import java.lang.invoke.*;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.*;

record Pair(int x, int y) {
    Pair plus(Pair other) { return new Pair(x + other.x, y + other.y); }
}

record Vec(double x, double y, double z) {
    Vec scaled(double by) { return new Vec(x * by, y * by, z * by); }
}

record Small(short low, byte high) {}

record Tagged(long id, Node node, Pair pair) {}

interface Shape {
    /** Covers every field, but of a Shape in a field of type Object only the key. */
    long digest();

    long key();
}

class Node {
    int i;
    long l;
    double d;
    byte b;
    char c;
    volatile int shared;
    Node next = this;
    Integer box = 0;
    Object any;
    Pair pair = new Pair(1, 2);
    Vec vec = new Vec(1, 2, 3);
    Small small = new Small((short) -1, (byte) 2);
    Tagged tagged;

    Node(int i) { this.i = i; }

    Node(long l, Node next) {
        this.l = l;
        this.next = next;
    }

    synchronized int bump(int by) { return i += by; }
}

class Failure extends RuntimeException {
    final int code;

    Failure(int code) {
        super(null, null, false, false);
        this.code = code;
    }
}

/** The state that the cases share, and what they call. */
class Common {
    static final int LENGTH = 20;
    static final int[] INTS = {0, 1, -1, 2, 7, 127, 128, -129, 65535, 1 << 29, -(1 << 29) - 1, Integer.MAX_VALUE, Integer.MIN_VALUE};
    static final long[] LONGS = {0, -1, 3, 1L << 27, -(1L << 27) - 1, 1L << 32, 1L << 59, Long.MAX_VALUE, Long.MIN_VALUE, 0x123456789abcdefL, 63};
    static final IntUnaryOperator[] OPERATORS = {x -> x + 1, x -> -x, Integer::reverse, adder(5)};
    static final AtomicInteger counter = new AtomicInteger();
    static final VarHandle ELEMENT = MethodHandles.arrayElementVarHandle(int[].class), FIELD;
    static final MethodHandle BUMP;
    static int si;
    static long sl;
    static double sd;
    static Node root;
    static Object escaped;
    static Pair sp;
    static int[] sia;
    static long[] sla;
    static byte[] sba;
    static char[] sca;
    static double[] sda;
    static Object[] soa;
    static Pair[] spa;
    static Vec[] sva;
    static Small[] sma;
    static int[][] grid;
    /** More state, which a subclass has. */
    static IntConsumer resetMore = n -> {};
    static LongSupplier moreState = () -> 0;

    static {
        try {
            FIELD = MethodHandles.lookup().findVarHandle(Node.class, "i", int.class);
            BUMP = MethodHandles.lookup().findVirtual(Node.class, "bump", MethodType.methodType(int.class, int.class));
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    static void reset(int n) {
        si = n;
        sl = -n;
        sd = n / 4.0;
        root = new Node(n, new Node(7));
        escaped = null;
        sp = new Pair(n, 5);
        sia = new int[LENGTH];
        sla = new long[LENGTH];
        sba = new byte[LENGTH];
        sca = new char[LENGTH];
        sda = new double[LENGTH];
        soa = new Object[LENGTH];
        spa = new Pair[LENGTH];
        sva = new Vec[LENGTH];
        sma = new Small[LENGTH];
        grid = new int[LENGTH][2];
        counter.set(0);
        resetMore.accept(n);
        for (int k = 0; k < LENGTH; k++) {
            sia[k] = INTS[(n + k) % INTS.length];
            sla[k] = LONGS[(n + k) % LONGS.length];
            sba[k] = (byte) (37 * k + n);
            sca[k] = (char) (4001 * k);
            sda[k] = k - 2.5;
            soa[k] = k % 3 == 0 ? null : k % 3 == 1 ? (Object) k : root;
            spa[k] = new Pair(k, n);
            sva[k] = new Vec(k, -k, 0.5);
            sma[k] = new Small((short) -k, (byte) n);
        }
    }

    static long state() {
        long sum = mix(mix(mix(si, sl), hash(sd)), hash(root) + hash(escaped) + hash(sp));
        for (int k = 0; k < LENGTH; k++) {
            sum = mix(sum, sia[k] + 3 * sla[k] + 5 * sba[k] + 7 * sca[k] + hash(sda[k]) + hash(soa[k]) + hash(spa[k]) + hash(sva[k]));
            sum = mix(sum, sma[k].hashCode() + grid[k][0] + 3L * grid[k][1] + counter.get());
        }
        return sum + moreState.getAsLong();
    }

    static long mix(long sum, long value) { return (sum ^ sum >>> 29) * 0x9E3779B97F4A7C15L + value; }

    static long hash(double d) { return Double.doubleToLongBits(d); }

    static long hash(Pair p) { return p == null ? -1 : mix(p.x(), p.y()); }

    static long hash(Vec v) { return mix(mix(hash(v.x()), hash(v.y())), hash(v.z())); }

    static long hash(Tagged t) { return t == null ? -1 : mix(t.id(), t.node().i + hash(t.pair())); }

    static long hash(Node o) {
        return mix(mix(o.i + o.b + o.c + o.shared + o.box + o.small.low(), o.l + hash(o.d)), o.next.i + hash(o.pair) + hash(o.vec) + hash(o.tagged));
    }

    static long hash(Object any) {
        if (any instanceof Shape shape) return shape.digest();
        if (any instanceof Node node) return hash(node);
        if (any instanceof Pair pair) return hash(pair);
        if (any instanceof Vec vec) return hash(vec);
        if (any instanceof int[] ints) return Arrays.hashCode(ints);
        if (any instanceof Failure failure) return failure.code;
        if (any instanceof Throwable) return any.getClass().getName().hashCode();
        return any == null ? 0 : any.hashCode();
    }

    static int fail(int code) { throw new Failure(code); }

    static int depth(int levels, int value) { return levels <= 0 ? value : 1 + depth(levels - 1, value * 3); }

    static int viaHandle(int by, Node o) {
        try {
            return (int) BUMP.invokeExact(o, by);
        } catch (Throwable t) {
            throw new AssertionError(t);
        }
    }

    static IntUnaryOperator adder(int by) { return x -> x + by; }

    static IntUnaryOperator bumper(Node o) { return o::bump; }

    interface Case { long run(int n, int phase, int a, long b, Node o, Pair p); }

    /** Prints a checksum for each of the eight phases of a case. */
    static void drive(String name, int rounds, Case c) {
        StringBuilder line = new StringBuilder(name);
        for (int phase = 0, n = 0; phase < 8; phase++) {
            long sum = 0;
            for (int end = n + rounds / 8; n < end; n++) {
                if (n % 64 == 0) reset(n);
                int a = n % 3 == 0 ? INTS[n % INTS.length] : n % 50 - 9;
                try {
                    sum = mix(sum, c.run(n, phase, a, n % 4 == 0 ? LONGS[n % LONGS.length] : 5L * n, root, sp));
                } catch (RuntimeException e) {
                    sum = mix(sum, hash(e));
                }
                if (n % 64 == 63) sum = mix(sum, state());
            }
            line.append(' ').append(Integer.toHexString(Long.hashCode(sum)));
        }
        System.out.println(line);
    }
}
