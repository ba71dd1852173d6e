// uses: Report
import java.io.IOException;

/** Which handler runs, what finally does to results, and what unwinding does to locals and locks. */
public class Handlers {
    static final StringBuilder LOG = new StringBuilder();
    static final Object LOCK = new Object();

    record Resource(String name, boolean fails) implements AutoCloseable {
        @Override public void close() throws IOException {
            LOG.append(" close-").append(name);
            if (fails) throw new IOException(name);
        }
    }

    static void flush(String label, Object result) {
        Report.show(label, result, LOG);
        LOG.setLength(0);
    }

    static String choose(Throwable t) {
        try {
            try {
                throw t;
            } catch (IllegalStateException | ArithmeticException e) {
                return "either";
            } catch (RuntimeException e) {
                throw new IOException("from a handler", e);
            } catch (IOException e) {
                return "inner io";
            } finally {
                LOG.append("finally");
            }
        } catch (IOException e) {
            return e.getCause().getClass().getName();
        } catch (Throwable e) {
            return "anything";
        }
    }

    @SuppressWarnings("finally")
    static long overriding(int how) {
        long result = 1;
        for (int i = 0; i < 2; i++) {
            try {
                if (how == 0) return result;
                if (how == 1) continue;
                if (how == 2) break;
                throw new Error();
            } finally {
                result += 10;
                if (how == 3) return -result;
                if (how == 4) continue;
            }
        }
        return result;
    }

    static synchronized int unwind(int depth) {
        synchronized (LOCK) {
            try {
                return depth == 0 ? 1 / depth : 1 + unwind(depth - 1);
            } finally {
                if (depth % 10 == 0) LOG.append(' ').append(depth);
            }
        }
    }

    static int risky(int n) {
        if (n % 7 == 0) throw new IllegalArgumentException();
        return n;
    }

    /** A handler sees each local as it was at the throw, and an empty operand stack. */
    static void localsAtTheThrow() {
        long steps = 0;
        double total = 0;
        int[] table = new int[5];
        for (int n = 0; n < 4000; n++) {
            int stage = 0;
            try {
                stage = 1;
                total += 0.5 * (steps++ + risky(n));
                stage = 2;
                table[n % 6] += 100 / (n % 11);
                stage = 3;
            } catch (IllegalArgumentException | ArithmeticException | ArrayIndexOutOfBoundsException e) {
                steps += stage * 1000;
            }
        }
        Report.show("locals", steps, total, table);
    }

    static class Fragile {
        Fragile(int n) { risky(n); }
    }

    public static void main(String[] args) {
        for (Throwable t : new Throwable[] {new ArithmeticException(), new NumberFormatException(), new java.io.EOFException(), new Error(), null}) {
            flush("choose", choose(t));
        }
        for (int how = 0; how < 5; how++) Report.show("finally", how, overriding(how));
        try {
            unwind(40);
        } catch (ArithmeticException e) {
            flush("locks after unwinding", Thread.holdsLock(LOCK) || Thread.holdsLock(Handlers.class));
        }
        try (Resource a = new Resource("a", true); Resource none = null; Resource b = new Resource("b", true)) {
            throw new IllegalStateException("body");
        } catch (Exception e) {
            flush(e.toString(), e.getSuppressed());
        }
        Object made = "unchanged";
        try {
            made = new Fragile(7);
        } catch (IllegalArgumentException e) {
            Report.show("failed constructor", made);
        }
        localsAtTheThrow();
    }
}
