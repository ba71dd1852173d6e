import java.io.IOException;
import java.util.*;
import java.util.concurrent.*;
import java.util.function.*;

/** What the tests of conversions, fields, exceptions and callbacks call. */
public class Values {
    public static int counter;
    public static final String NAME = "values";
    public String label = "none";
    public long[] longs;
    private int secret;

    public Values() {}
    public Values(String label) { this.label = label; }

    public static int add(int a, int b) { return a + b; }
    public static int count() { return ++counter; }
    public static Object same(Object o) { return o; }
    public static String type(Object o) { return o == null ? "null" : o.getClass().getTypeName(); }
    public static int größe𐐀() { return 7; }

    public static String of(boolean v) { return "boolean " + v; }
    public static String of(byte v) { return "byte " + v; }
    public static String of(char v) { return "char " + v; }
    public static String of(short v) { return "short " + v; }
    public static String of(int v) { return "int " + v; }
    public static String of(long v) { return "long " + v; }
    public static String of(float v) { return "float " + v; }
    public static String of(double v) { return "double " + v; }
    public static String of(String v) { return "String " + v; }
    public static String of(CharSequence v) { return "CharSequence " + v; }
    public static String of(int[] v) { return "int[] " + Arrays.toString(v); }
    public static String of(Object[] v) { return "Object[] " + Arrays.deepToString(v); }
    public static String of(Object v) { return "Object " + v; }

    public static byte asByte(byte v) { return v; }
    public static char asChar(char v) { return v; }
    public static float asFloat(float v) { return v; }
    public static double asDouble(double v) { return v; }
    public static long asLong(long v) { return v; }
    public static Long boxed(Long v) { return v; }
    public static String joined(List<?> v) { return v.toString(); }
    public static long sum(long... all) { return Arrays.stream(all).sum(); }
    public static String mixed(int a, long b, double c, String d, float e, boolean f) { return a + " " + b + " " + c + " " + d + " " + e + " " + f; }
    public static Object[] cycle() { Object[] a = new Object[1]; a[0] = a; return a; }

    public static void fail(String message) { throw new IllegalStateException(message, new IOException("disk")); }
    public static void failInCycle() { Error a = new Error("a"), b = new Error("b", a); a.initCause(b); throw a; }
    public static int recurse(int n) { return recurse(n + 1) + 1; }
    public static void exhaust() { for (List<Object> all = new LinkedList<>();;) all.add(new long[1000]); }

    interface Shape { double area(); String name(); default String describe() { return name() + " " + area(); } }
    static String describe(Shape s) { return s.describe(); }
    public static String use(Runnable r) { r.run(); return "Runnable"; }
    public static String use(Callable<?> c) throws Exception { return "Callable " + c.call(); }
    public static synchronized int locked(IntUnaryOperator f, int n) { return f.applyAsInt(n); }
    public static String caught(Callable<?> c) { try { return "" + c.call(); } catch (Exception e) { return e.getClass().getName() + ": " + e.getMessage(); } }

    public static long inThreads(LongUnaryOperator f, int threads, int each) throws Exception {
        ExecutorService pool = Runtime.version().feature() > 17
            ? (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null) : Executors.newCachedThreadPool();
        List<Future<Long>> parts = new ArrayList<>();
        for (int i = 0; i < threads; i++) {
            FutureTask<Long> part = new FutureTask<>(() -> java.util.stream.LongStream.range(0, each).map(f).sum());
            if (i % 2 == 0) pool.execute(part); else new Thread(part).start();
            parts.add(part);
        }
        long total = 0;
        for (Future<Long> part : parts) total += part.get();
        pool.shutdown();
        return total;
    }
}
