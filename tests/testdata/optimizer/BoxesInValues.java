// uses: Report
// api
// flags: -Xbatch
// modes: -int -stress
import java.util.function.Function;
import tare.lang.ValueClass;

/** An object that only a value holds need not be made, and has one identity wherever it is. */
public class BoxesInValues {
    @ValueClass record Maybe<T>(T value, boolean present) {
        <U> Maybe<U> map(Function<T, U> f) { return present ? new Maybe<>(f.apply(value), true) : new Maybe<>(null, false); }
    }

    @ValueClass record Pair(Object first, Object second) {}

    static final class Counter { int count; }

    static Object kept;

    static long chain(int n) {
        Maybe<Long> result = new Maybe<>(n, n % 7 != 0).map(x -> x * 3L).map(x -> x + 1_000_000_000_000L);
        return result.present() ? result.value() : -1;
    }

    static int share(int n) {
        Counter counter = new Counter();
        Pair inner = new Pair(counter, null), outer = new Pair(inner, counter);
        counter.count = n;
        if (n % 1000 == 0) kept = outer;
        if (n % 3 == 0) counter.count++;
        if (n == 24_000) kept = inner; // this has never run when the method is compiled
        counter.count += 2;
        boolean one = ((Pair) outer.first()).first() == outer.second();
        return (one ? 1 : 0) + ((Counter) inner.first()).count;
    }

    static int keptCount() {
        Object first = ((Pair) kept).first();
        return ((Counter) (first instanceof Pair pair ? pair.first() : first)).count;
    }

    public static void main(String[] args) {
        long sum = 0;
        for (int n = 0; n < 25_000; n++) sum = sum * 31 + chain(n) + share(n) + keptCount();
        Report.show("sum", sum);
    }
}
