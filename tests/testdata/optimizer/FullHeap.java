// flags: -Xbatch -Xmx16m
// modes: -stress
// variant: -XX:-UseDeoptimizationReserve
/** Optimized frames that have done without their objects deoptimize when there is no room for those. */
public class FullHeap {
    static final class Pair {
        int left, right;

        Pair(int left, int right) {
            this.left = left;
            this.right = right;
        }
    }

    static final Object OUTER = new Object(), SHARED = new Object();
    static Object[] ballast;
    static boolean sawWrongLocal;

    /** It is recursive, so that it stays a call. */
    static boolean fill(boolean really, int depth) {
        if (depth > 0) return fill(really, depth - 1);
        for (int length = 1 << 12, failures = 0; really && failures < 8; length = Math.max(1, length / 8)) {
            try {
                while (true) {
                    Object[] link = new Object[length];
                    link[0] = ballast;
                    ballast = link;
                }
            } catch (OutOfMemoryError e) {
                failures++;
            }
        }
        return really;
    }

    synchronized int inner(int n, boolean really) {
        Pair locked = new Pair(n, 1);
        int[] numbers = {n, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
        synchronized (locked) {
            synchronized (OUTER) {
                try {
                    if (fill(really, 6)) locked.right++;
                } catch (OutOfMemoryError e) {
                    sawWrongLocal |= locked == null || numbers == null;
                    throw e;
                }
                return locked.left + locked.right + numbers[0];
            }
        }
    }

    int outer(int n, boolean really) {
        Pair pair = new Pair(n, -n);
        synchronized (SHARED) {
            try {
                return inner(n, really) + pair.right;
            } finally {
                sawWrongLocal |= pair == null || pair.left != n;
            }
        }
    }

    static boolean holds(Object monitor) { return Thread.holdsLock(monitor); }

    public static void main(String[] args) throws Throwable {
        FullHeap subject = new FullHeap();
        long sum = 0;
        // By reflection, so that outer gets code of its own and main is not part of it.
        java.lang.reflect.Method outer = FullHeap.class.getDeclaredMethod("outer", int.class, boolean.class);
        for (int i = 0; i < 50_000; i++) sum += (Integer) outer.invoke(subject, i, false);
        Class<?> expected = OutOfMemoryError.class;
        Throwable failure = null;
        synchronized (OUTER) {
            try {
                subject.outer(7, true);
            } catch (Throwable t) {
                failure = t;
            }
            ballast = null;
            System.out.println("held " + holds(OUTER) + " " + holds(SHARED) + " " + holds(subject));
        }
        if (failure != null && failure.getClass() != expected) throw failure;
        System.out.println("sum " + sum + ", wrong local " + sawWrongLocal + ", held " + holds(OUTER) + ", again " + subject.outer(7, false));
    }
}
