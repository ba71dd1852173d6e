// core
// uses: Report
import java.util.Objects;
import java.util.function.IntSupplier;

/** Warm methods meet their rare cases while operands of every kind are in registers, and go on in the interpreter. */
public class Exits {
    static final int WARM = 300, HOT = 12_000;

    static class Late { static long value = 1L << 40; }
    static class Later { static double twice(double x) { return 2 * x; } }

    static final class Cell {
        int count, other;
        Cell next;

        int count() { return count; }
        int bumpThenRead() { count++; return next.other; }
        int readThenBump() { return count += next.other; }
    }

    static String unlinked(int turn, int last, long wide, double real, float small, Object object) {
        return join(turn + 1, wide * 3, real / 4, -small, object, 0x123456789abL, null, turn < last ? 0 : (int) (wide + turn * 2L + Late.value % 1000))
                + (turn < last ? 0 : real * 3 + (small + Later.twice(real + 1)));
    }

    static String join(int i, long l, double d, float f, Object a, long constant, Object b, int j) {
        return i + " " + l + " " + d + " " + f + " " + a + " " + constant + " " + b + " " + j + " ";
    }

    /** More live values than there are registers, with allocations that fill buffers between them. */
    static long crowded(int a, long b, double c) {
        return (a + 1) * ((b + 2) + ((a ^ 3) - ((b << 4) + ((a * 5) + ((b | 6) - ((a - 7) + (long) ((c + 1) * ((c + 2) - ((c + 3)
                + ((c + 4) * ((c + 5) - ((c + 6) + ((c + 7) - ((c + 8) + new int[a & 63].length + (Double) (c / 7)))))))))))))));
    }

    static int reassigned(int x, long y) { return x + (x = x * 3) + x++ + (int) (y + (y = x) + y--) + ++x + (int) y; }

    static String outcome(IntSupplier s) {
        try {
            return "" + s.getAsInt();
        } catch (RuntimeException e) {
            return e.getClass().getSimpleName() + " in " + e.getStackTrace()[0].getMethodName();
        }
    }

    static synchronized int thrower(int depth, RuntimeException e) {
        if (depth == 0) throw e;
        try {
            return thrower(depth - 1, e) + 1;
        } catch (IllegalStateException caught) {
            if (depth < 3) throw caught;
            return 100;
        }
    }

    static void inlinedFailures() {
        Cell cell = new Cell(), linked = new Cell();
        java.util.Set<String> seen = new java.util.TreeSet<>();
        for (int turn = 0; turn < HOT + 400; turn++) {
            boolean bad = turn > WARM && turn % 50 == 0;
            Cell maybe = bad ? null : linked;
            Object cast = bad ? (Object) turn : "text";
            Object[] array = bad ? new String[1] : new Object[1];
            int index = bad ? 1 : 0;
            cell.next = maybe;
            seen.add(outcome(() -> maybe.count()));
            seen.add(outcome(() -> cell.bumpThenRead()));
            seen.add(outcome(() -> cell.readThenBump() * 0));
            seen.add(outcome(() -> ((String) cast).length()));
            seen.add(outcome(() -> (array[0] = cell) == null ? 1 : 2));
            seen.add(outcome(() -> array[index] == null ? 1 : 2));
            seen.add(outcome(() -> 7 / (1 - index)));
            seen.add(outcome(() -> new int[-index].length));
            seen.add(outcome(() -> new int[2][-index].length));
            seen.add(outcome(() -> Objects.requireNonNull(maybe).other));
        }
        Report.show("failures", seen, cell.count);
    }

    public static void main(String[] args) {
        String last = null;
        for (int turn = 0; turn <= WARM; turn++) last = unlinked(turn, WARM, -5, 0.3, 1.5f, "object");
        Report.show("unlinked", last);

        long sum = 0;
        for (int turn = 0; turn < HOT; turn++) sum = sum * 31 + crowded(turn, sum, turn * 0.37) + reassigned(turn, sum);
        Report.show("crowded", sum);

        inlinedFailures();

        RuntimeException[] thrown = {new IllegalStateException(), new IllegalArgumentException()};
        sum = 0;
        for (int turn = 0; turn < WARM; turn++) {
            try {
                sum += thrower(turn % 7, thrown[turn % 2]);
            } catch (IllegalArgumentException e) {
                sum += 1_000;
            } catch (RuntimeException e) {
                sum += 1_000_000;
            }
        }
        Report.show("unwinding", sum, Thread.holdsLock(Exits.class));
    }
}
