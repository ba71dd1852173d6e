// uses: Report
// flags: -Xss512k
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.InvocationTargetException;
import java.util.function.IntUnaryOperator;

/** Endless recursion through each kind of call throws StackOverflowError, and the program goes on. */
public class StackOverflows {
    static final Object LOCK = new Object();
    static int entered, left;
    static MethodHandle handle;
    static IntUnaryOperator lambda;

    static class Nest {
        final Nest inner = new Nest();
    }

    static void bare() { bare(); }

    static double heavy(long a, double b, Object c, long d, double e) { return a + b * heavy(d, e, c, a + 1, b) + e; }

    static void locked() {
        synchronized (LOCK) {
            entered++;
            try {
                locked();
            } finally {
                left++;
            }
        }
    }

    static void viaHandle() throws Throwable { handle.invokeExact(); }

    static void viaReflection(java.lang.reflect.Method self) throws Throwable {
        try {
            self.invoke(null, self);
        } catch (InvocationTargetException e) {
            throw e.getCause();
        }
    }

    /** Catches at the very edge of the stack, where the handler's own call may overflow again. */
    static int catchAtTheEdge() {
        try {
            return catchAtTheEdge();
        } catch (StackOverflowError e) {
            return depth(20);
        }
    }

    static int depth(int n) { return n == 0 ? 0 : 1 + depth(n - 1); }

    public static void main(String[] args) throws Throwable {
        for (int round = 0; round < 3; round++) Report.thrownType("bare", StackOverflows::bare);
        StackTraceElement[] trace = Report.failureOf(StackOverflows::bare).getStackTrace();
        Report.show("trace", trace.length, trace[1], trace[trace.length - 1]);
        Report.thrownType("heavy", () -> heavy(1, 2, LOCK, 3, 4));
        Report.thrownType("constructor", Nest::new);
        Report.thrownType("locked", StackOverflows::locked);
        Report.show("unwound", entered > 500, entered == left, Thread.holdsLock(LOCK));
        lambda = n -> lambda.applyAsInt(n) + 1;
        Report.thrownType("lambda", () -> lambda.applyAsInt(0));
        handle = MethodHandles.lookup().findStatic(StackOverflows.class, "viaHandle", MethodType.methodType(void.class));
        Report.thrownType("method handle", StackOverflows::viaHandle);
        Throwable reflected = Report.failureOf(() -> viaReflection(StackOverflows.class.getDeclaredMethod("viaReflection", java.lang.reflect.Method.class)));
        Report.show("reflection", reflected instanceof StackOverflowError);
        Report.show("at the edge", catchAtTheEdge());

        Thread small = new Thread(null, () -> Report.thrownType("small stack", () -> depth(100_000)), "small", 256 << 10);
        small.start();
        small.join();
        Thread big = new Thread(null, () -> Report.show("big stack", depth(100_000)), "big", 64 << 20);
        big.start();
        big.join();
        Report.show("still sound", depth(1000));
    }
}
