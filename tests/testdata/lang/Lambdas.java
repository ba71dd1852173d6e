// uses: Report
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import java.util.function.*;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Lambdas and method references of every kind, with captures, adaptation and bridges, and streams built on them. */
public class Lambdas {
    interface Marker {}
    interface Source<T> { T next(); }
    interface TextSource extends Source<String> { String next(); }
    static class Base { String who() { return "base"; } }

    static class Derived extends Base {
        private int calls;
        @Override String who() { return "derived"; }
        private int count() { return ++calls; }
        List<Supplier<Object>> references() { return List.of(this::who, super::who, this::count, () -> calls += 10); }
    }

    static long widen(long value) { return value << 32; }

    static String gather(Object... values) { return values.length + " values"; }

    static Runnable constant() { return () -> {}; }

    static Supplier<String> capture(boolean z, byte b, char c, short s, int i, long j, float f, double d, Object a) {
        return () -> "" + z + b + c + s + i + j + f + d + a;
    }

    @SuppressWarnings({"unchecked", "rawtypes"})
    public static void main(String[] args) {
        Supplier<String> captured = capture(true, (byte) -1, 'c', (short) -2, 3, 1L << 40, 0.5f, 0.25, new StringBuilder("object"));
        System.gc();
        Report.show("captures", captured.get(), constant() == constant());
        for (Supplier<Object> each : new Derived().references()) Report.show("reference", each.get());
        Function<Integer, Object> widened = Lambdas::widen;
        BiFunction<String, Integer, Character> unbound = String::charAt;
        BiFunction<Object, Object, String> varargs = Lambdas::gather;
        IntFunction<long[][]> arrays = long[][]::new;
        Function<String, StringBuilder> constructor = StringBuilder::new;
        ToDoubleFunction<List<?>> viaInterface = List::size;
        Report.show("adapted", widened.apply(3), unbound.apply("abc", 1), varargs.apply(1, 2), arrays.apply(2), constructor.apply("made"),
                viaInterface.applyAsDouble(List.of(1)));
        Report.thrownType("null to unbox", () -> widened.apply(null));
        Report.thrownType("wrong argument", () -> ((Function) widened).apply("text"));
        Report.thrownType("null receiver", () -> { String none = null; IntSupplier unused = none::length; });

        Source<String> bridged = (TextSource & Marker & Serializable) () -> "bridged";
        Class<?> type = bridged.getClass();
        Report.show("markers", bridged.next(), bridged instanceof Marker, bridged instanceof Serializable, type.isSynthetic(), type.isHidden(), type.getNestHost());
        Function<Integer, Function<Integer, IntUnaryOperator>> curried = a -> b -> c -> a * b + c;
        Report.show("curried", curried.apply(1000).apply(2000).applyAsInt(3));

        List<String> words = new ArrayList<>(List.of("pear", "fig", "apple", "plum", "kiwi", "banana"));
        words.sort(Comparator.comparing(String::length).reversed().thenComparing(Comparator.naturalOrder()));
        Report.show("streams", words, words.stream().collect(Collectors.groupingBy(String::length, TreeMap::new, Collectors.joining("+"))),
                IntStream.range(0, 20_000).boxed().filter(n -> n % 3 == 0).mapToLong(n -> (long) n * n).sum());
    }
}
