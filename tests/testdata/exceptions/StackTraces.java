// uses: Report
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;

/** Frames, line numbers and hidden frames in stack traces, before and after methods get hot. */
public class StackTraces {
    static class Custom extends RuntimeException {
        Custom() { this("custom"); }
        Custom(String message) { super(message); }
        @Override public synchronized Throwable fillInStackTrace() { return super.fillInStackTrace(); }
    }

    static class Bare extends RuntimeException {
        Bare() { super("bare", null, false, false); }
    }

    static class Built {
        static final Throwable IN_INITIALIZER = new Throwable("initializer");
        final Throwable inConstructor = new Throwable("constructor");
    }

    static int leaf(int[] values, int n) {
        int first = values[0];
        int second = 100 / n;
        return first + second + values[n];
    }

    static int middle(int[] values, int n) { return leaf(values, n) + 1; }

    static Throwable deep(int depth) { return depth == 0 ? new Throwable() : deep(depth - 1); }

    static void fail() { throw new Custom(); }

    static void print(Report.Action action) { Report.failureOf(action).printStackTrace(System.out); }

    public static void main(String[] args) throws Exception {
        print(StackTraces::fail);
        print(() -> { throw new Bare(); });
        print(() -> {
            Exception outer = new Exception("outer", Report.failureOf(() -> fail()));
            outer.addSuppressed(new Error("suppressed"));
            throw outer;
        });
        Built.IN_INITIALIZER.printStackTrace(System.out);
        new Built().inConstructor.printStackTrace(System.out);
        print(() -> List.of(1).forEach(n -> fail()));
        print(() -> MethodHandles.lookup().findStatic(StackTraces.class, "fail", MethodType.methodType(void.class)).invoke());
        print(() -> System.arraycopy(null, 0, args, 0, 0));

        int[] values = {1, 2};
        for (int round = 0; round < 2; round++) {
            print(() -> middle(null, 1));
            print(() -> middle(values, 0));
            print(() -> middle(values, 2));
            for (int i = 0; i < 20_000; i++) middle(values, 1);
        }

        Throwable kept = deep(3);
        System.gc();
        Report.show("kept", kept.getStackTrace().length, kept.fillInStackTrace().getStackTrace());
        Report.show("a deep trace is cut", deep(1500).getStackTrace().length);
        StackTraceElement own = Thread.currentThread().getStackTrace()[1], library = Thread.currentThread().getStackTrace()[0];
        Report.show("own", own.getClassLoaderName(), own.getModuleName(), own.getFileName(), own.getMethodName(), own.isNativeMethod());
        Report.show("library", library.getClassLoaderName(), library.getModuleName(), library.getClassName(), library.getMethodName());
    }
}
