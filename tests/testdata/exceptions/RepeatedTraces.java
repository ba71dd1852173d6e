// uses: Report
// flags: -Xbatch
// modes: -stress
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntFunction;

/** Traces that one thread makes over and over stay right as their methods change tier, and across collections. */
public class RepeatedTraces {
    static Throwable leaf(int n) {
        if (n % 2 == 0) return new Error();
        return new IllegalStateException();
    }

    static Throwable descend(int n) {
        IntFunction<Throwable> next = RepeatedTraces::descend;
        if (n < 2) return leaf(n);
        if (n % 2 == 0) return descend(n / 2);
        return next.apply(n / 2);
    }

    public static void main(String[] args) {
        Map<String, Integer> counts = new TreeMap<>();
        for (int i = 0; i < 22_000; i++) {
            Throwable made = descend(i % 8);
            if (i % 37 == 0) counts.merge(Arrays.toString(made.getStackTrace()), 1, Integer::sum);
            if (i % 5_000 == 0) System.gc();
        }
        counts.forEach(Report::show);
    }
}
