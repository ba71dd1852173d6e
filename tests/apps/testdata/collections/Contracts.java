import static com.google.common.collect.testing.features.CollectionFeature.*;
import static com.google.common.collect.testing.features.MapFeature.*;

import com.google.common.collect.testing.*;
import com.google.common.collect.testing.features.*;
import java.io.Serializable;
import java.util.*;
import java.util.function.IntFunction;
import junit.framework.*;
import tare.lang.ValueClass;
import tare.util.*;

/** Runs Guava's suites for the contracts of List and Map on FlatList and FlatMap. */
public class Contracts {
    @ValueClass record Point(int x, int y) implements Serializable, Comparable<Point> {
        @Override public int compareTo(Point other) { return Integer.compare(x, other.x); }
    }

    record Kind<T>(Class<T> type, IntFunction<T> make, IntFunction<T[]> array) {
        SampleElements<T> samples() { return new SampleElements<>(make.apply(1), make.apply(0), make.apply(2), make.apply(3), make.apply(4)); }
    }

    static <E> Test list(Kind<E> kind) {
        var suite = ListTestSuiteBuilder.using(new TestListGenerator<E>() {
            @Override public SampleElements<E> samples() { return kind.samples(); }
            @Override public E[] createArray(int length) { return kind.array.apply(length); }
            @Override public Iterable<E> order(List<E> inserted) { return inserted; }

            @Override
            @SuppressWarnings("unchecked")
            public List<E> create(Object... elements) { return FlatList.copyOf(kind.type, (List<E>) Arrays.asList(elements)); }
        }).named("FlatList of " + kind.type).withFeatures(ListFeature.GENERAL_PURPOSE, SERIALIZABLE, ALLOWS_NULL_QUERIES,
                CollectionFeature.FAILS_FAST_ON_CONCURRENT_MODIFICATION, CollectionSize.ANY);
        return (kind.type.isPrimitive() ? suite : suite.withFeatures(CollectionFeature.ALLOWS_NULL_VALUES)).createTestSuite();
    }

    @SuppressWarnings("unchecked")
    static <K, V> Test map(Kind<K> keys, Kind<V> values) {
        var suite = MapTestSuiteBuilder.using(new TestMapGenerator<K, V>() {
            @Override public SampleElements<Map.Entry<K, V>> samples() { return SampleElements.mapEntries(keys.samples(), values.samples()); }
            @Override public K[] createKeyArray(int length) { return keys.array.apply(length); }
            @Override public V[] createValueArray(int length) { return values.array.apply(length); }
            @Override public Map.Entry<K, V>[] createArray(int length) { return new Map.Entry[length]; }
            @Override public Iterable<Map.Entry<K, V>> order(List<Map.Entry<K, V>> inserted) { return inserted; }

            @Override
            public Map<K, V> create(Object... entries) {
                Map<K, V> map = FlatMap.create(keys.type, values.type);
                for (Object entry : entries) map.put(((Map.Entry<K, V>) entry).getKey(), ((Map.Entry<K, V>) entry).getValue());
                return map;
            }
        }).named("FlatMap of " + keys.type + " to " + values.type).withFeatures(MapFeature.GENERAL_PURPOSE, SUPPORTS_ITERATOR_REMOVE, SERIALIZABLE,
                ALLOWS_ANY_NULL_QUERIES, MapFeature.FAILS_FAST_ON_CONCURRENT_MODIFICATION, CollectionSize.ANY);
        return (keys.type.isPrimitive() ? suite : suite.withFeatures(ALLOWS_NULL_KEYS, MapFeature.ALLOWS_NULL_VALUES)).createTestSuite();
    }

    public static void main(String[] args) {
        Kind<Long> longs = new Kind<>(long.class, i -> (long) i << 40, Long[]::new), boxes = new Kind<>(Long.class, longs.make, Long[]::new);
        Kind<Point> points = new Kind<>(Point.class, i -> new Point(i, -i), Point[]::new);
        Kind<String> strings = new Kind<>(String.class, i -> "s" + i, String[]::new);
        TestResult result = new TestResult();
        for (Test suite : List.of(list(longs), list(points), list(strings), map(longs, longs), map(boxes, points), map(points, strings))) suite.run(result);
        for (TestFailure failure : Collections.list(result.failures())) System.out.println(failure);
        for (TestFailure error : Collections.list(result.errors())) System.out.println(error);
        System.out.println(result.runCount() + " tests, " + (result.failureCount() + result.errorCount()) + " failed");
        System.exit(result.wasSuccessful() ? 0 : 1);
    }
}
