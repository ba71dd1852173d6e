// uses: Report
// flags: -Xbatch
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;

/** Each method is hot on one path and then takes another, in the middle of inlined frames with live operands. */
public class Speculation {
    static final int HOT = 30_000;
    static int effects;

    static long inner(int i, long wide, double real) {
        effects++;
        if (i == HOT) return wide * 3 + (long) real;
        return wide + i;
    }

    static long middle(int i, float f) { return 7L + effects + inner(i, 1L << 40, f * 2.5) - (long) f; }

    static long branch(int i) { return i * 11L + middle(i, i / 4f); }

    interface Shape { int sides(); }
    record Triangle() implements Shape { public int sides() { return 3; } }
    record Square() implements Shape { public int sides() { return 4; } }
    record Polygon(int sides) implements Shape {}

    static int receiver(Shape s, int i) { return i + ++effects + s.sides(); }

    static class Late { static int value = 40 + effects % 2; }

    static int unlinked(int i) { return i < HOT ? i : Late.value; }

    static int choose(int i) {
        switch (i % 16 + (i >= HOT ? 16 : 0)) {
            case 0, 1, 2: return 5;
            case 3: return i;
            case 4, 9: return -i;
            case 7: effects++;
            case 8: return effects;
            case 17: return 1700;
            case 1000: return 9;
            default: return 1;
        }
    }

    static int sum(int[] a, int from, int to) {
        int sum = 0;
        for (int i = from; i < to; i++) sum += a[i] + effects++ % 2;
        return sum;
    }

    static int field(int[] a, Object o, int divisor) { return ++effects + a.length + ((String) o).length() / divisor; }

    static synchronized int locked(int i) {
        if (i == HOT) return Thread.holdsLock(Speculation.class) ? 1 : 0;
        return 2;
    }

    static int thrower(int i) {
        if (i >= HOT) throw new IllegalStateException("at " + i);
        return i;
    }

    static int catcher(IntUnaryOperator f, int i) {
        int before = i * 2;
        try {
            return locked(i) + f.applyAsInt(i);
        } catch (IllegalStateException e) {
            List<String> names = new ArrayList<>();
            for (StackTraceElement frame : e.getStackTrace()) names.add(frame.getMethodName() + ":" + frame.getLineNumber());
            if (i % 10_000 == 0) Report.show(e.getMessage(), names, Thread.holdsLock(Speculation.class));
            return before;
        } finally {
            effects++;
        }
    }

    static String walk(int i) { return i % HOT == HOT - 1 ? StackWalker.getInstance().walk(s -> s.map(f -> f.getMethodName()).toList()).toString() : ""; }

    static String walker(int i) { return walk(i); }

    public static void main(String[] args) {
        long total = 0;
        Shape[] shapes = {new Triangle(), new Square(), new Polygon(9)};
        for (int i = 0; i < 3 * HOT; i++) total = total * 31 + branch(i) + receiver(shapes[i / HOT], i) + unlinked(i) + choose(i);
        Report.show("paths", total, effects);

        int[] numbers = {1, 2, 3, 4, 5, 6, 7, 8};
        for (int i = 0; i < HOT; i++) total += sum(numbers, i % 2, 8) + field(numbers, "text", 2);
        Report.attempt("no turn", () -> sum(null, 3, 3));
        Report.attempt("past the end", () -> sum(numbers, 5, 9));
        Report.attempt("before the start", () -> sum(numbers, -1, 2));
        for (int i = 0; i < 5; i++) Report.attempt("null", () -> field(null, "text", 2));
        Report.attempt("immediate", () -> field(numbers, 5, 2));
        Report.attempt("zero", () -> field(numbers, "text", 0));
        Report.show("checks", total, effects);

        for (int i = 0; i < 2 * HOT; i++) total += catcher(Speculation::thrower, i);
        for (int i = 0; i < 3 * HOT; i++) if (!walker(i).isEmpty()) Report.show("frames", walker(i));
        Report.show("handlers", total, effects);
    }
}
