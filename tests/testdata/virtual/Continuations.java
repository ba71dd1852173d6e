// Continuations on their own: frames of every kind survive a switch, nest, and pin.
// release: 25
// uses: Report
// flags: --add-exports=java.base/jdk.internal.vm=ALL-UNNAMED -ea -esa
// javac-flags: --add-exports=java.base/jdk.internal.vm=ALL-UNNAMED
import java.util.*;
import jdk.internal.vm.Continuation;
import jdk.internal.vm.ContinuationScope;

public class Continuations {
    static final ContinuationScope OUTER = new ContinuationScope("outer"), INNER = new ContinuationScope("inner");

    static long mix(int depth, long whole, double fraction, String text, int[] cell) {
        if (depth == 0) {
            Continuation.yield(OUTER);
            return cell[0];
        }
        // The operands on the left wait on the stack.
        return whole + text.length() + (long) fraction + mix(depth - 1, whole * 3, fraction * 2, text + depth, cell) + text.hashCode();
    }

    static void runAtDepth(int depth, Continuation c) {
        if (depth == 0) c.run();
        else runAtDepth(depth - 1, c);
    }

    static List<String> methods(StackTraceElement[] trace) {
        return Arrays.stream(trace).map(StackTraceElement::getMethodName).filter(name -> !name.startsWith("lambda")).toList();
    }

    static class YieldsInInitializer {
        static { Report.thrown("initializer", () -> Continuation.yield(OUTER)); }
        static void touch() {}
    }

    public static void main(String[] args) throws Exception {
        int[] cell = {0};
        long[] sum = {0};
        Continuation mixing = new Continuation(OUTER, () -> {
            for (int round = 0; round < 300; round++) sum[0] += mix(round % 20, round, 1.5, "", cell);
        });
        for (; !mixing.isDone(); cell[0]++) {
            if (cell[0] % 100 == 0) System.gc();
            if (cell[0] == 3) Report.show("suspended", methods(mixing.getStackTrace()));
            if (cell[0] % 50 == 7) {
                Thread other = new Thread(mixing::run);
                other.start();
                other.join();
            } else {
                runAtDepth(cell[0] % 9, mixing);
            }
        }
        Report.show("mixed", cell[0], sum[0]);
        Report.thrown("again", mixing::run);

        Continuation outer = new Continuation(OUTER, () -> {
            Continuation inner = new Continuation(INNER, () -> {
                Continuation.yield(INNER);
                Report.show("inner goes on");
                Continuation.yield(OUTER);
                throw new IllegalArgumentException("from the inner one");
            });
            inner.run();
            Report.show("inner has yielded");
            inner.run();
        });
        outer.run();
        Report.show("both have yielded", methods(outer.getStackTrace()));
        Report.thrown("thrown", outer::run);
        Report.show("done", outer.isDone());

        new Continuation(OUTER, () -> {
            YieldsInInitializer.touch();
            Continuation.pin();
            Report.show("pinned", Continuation.isPinned(OUTER));
            Report.thrown("critical section", () -> Continuation.yield(OUTER));
            Continuation.unpin();
            Report.thrownType("unbalanced", Continuation::unpin);
            Report.thrown("other scope", () -> Continuation.yield(INNER));
        }).run();
    }
}
