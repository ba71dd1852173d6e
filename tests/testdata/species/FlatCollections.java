// api
// uses: Report
// variant: --enable-preview
import java.io.*;
import java.util.*;
import java.util.function.*;
import tare.lang.*;
import tare.util.*;

/** FlatList and FlatMap answer seeded random operations as ArrayList and HashMap do. */
public class FlatCollections {
    @ValueClass record Point(int x, int y) implements Serializable {}

    @ValueClass record Tagged<@Any T>(T value, String tag) implements Serializable {}

    /** Its hash codes all collide, and it counts its comparisons. */
    record Crowded(int n) implements Comparable<Crowded>, Serializable {
        static long comparisons;

        @Override public int hashCode() { return 7; }
        @Override public boolean equals(Object other) { return other instanceof Crowded c && compareTo(c) == 0; }
        @Override public int compareTo(Crowded other) { comparisons++; return Integer.compare(n, other.n); }
    }

    record Counted(int n) {
        static long comparisons;

        @Override public int hashCode() { return n; }
        @Override public boolean equals(Object other) { return ++comparisons > 0 && other instanceof Counted c && c.n == n; }
    }

    static Object outcome(Supplier<?> operation) {
        try {
            return operation.get();
        } catch (IndexOutOfBoundsException e) {
            return "out of bounds";
        } catch (RuntimeException e) {
            return e.getClass();
        }
    }

    static <C> void agree(C flat, C model, String what, Function<C, ?> operation) {
        Object expected = outcome(() -> operation.apply(model)), found = outcome(() -> operation.apply(flat));
        if (!Objects.equals(expected, found)) throw new AssertionError(what + ": " + found + ", not " + expected);
    }

    @SuppressWarnings("unchecked")
    static <T> T copy(T object) throws Exception {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(object);
        }
        return (T) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    }

    static <E> void list(FlatList<E> flat, IntFunction<E> make) throws Exception {
        Random r = new Random(1);
        List<E> model = new ArrayList<>();
        for (int step = 0; step < 600; step++) {
            E e = make.apply(r.nextInt(50));
            int i = r.nextInt(model.size() + 3) - 1, j = i + r.nextInt(4), op = r.nextInt(20);
            agree(flat, model, "list operation " + op, l -> {
                switch (op) {
                    case 0: l.add(i, e); return l.size();
                    case 1: return l.set(i, e);
                    case 2: return l.remove(i);
                    case 3: return l.remove(e);
                    case 4: return List.of(l.indexOf(e), l.lastIndexOf(e), l.contains(e));
                    case 5: return l.addAll(i, Arrays.asList(e, make.apply(3), e));
                    case 6: return l.size() < 40 && l.addAll(i, l);
                    case 7: l.subList(i, j).clear(); return l.size();
                    case 8: return l.removeAll(Collections.singleton(e));
                    case 9: l.sort(Comparator.comparing(String::valueOf)); return l.toString();
                    case 10: ListIterator<E> at = l.listIterator(i); at.add(e); at.previous(); at.remove(); return at.next();
                    case 11: Iterator<E> stale = l.iterator(); l.add(e); return stale.next();
                    case 12: return Arrays.asList(l.toArray());
                    case 13: return l.get(i);
                    default: return l.add(e);
                }
            });
        }
        flat.trimToSize();
        Report.show("list of " + flat.elementType(), flat.size(), flat.equals(model), model.equals(flat.clone()), copy(flat).equals(model), flat.hashCode() == model.hashCode());
    }

    static <K, V> void map(FlatMap<K, V> flat, IntFunction<K> key, IntFunction<V> value) throws Exception {
        Random r = new Random(2);
        Map<K, V> model = new HashMap<>();
        for (int step = 0; step < 1200; step++) {
            K k = key.apply(r.nextInt(400));
            V v = value.apply(r.nextInt(9));
            int op = r.nextInt(step == 100 ? 1 : 200) - 1;
            agree(flat, model, "map operation " + op, m -> {
                switch (op < 3 ? op : 3 + op % 20) {
                    case -1: if (m.size() < 100) m.clear(); return m.size();
                    case 0: return m.values().removeIf(x -> Objects.equals(x, v));
                    case 1: for (Map.Entry<K, V> e : m.entrySet()) if (Objects.equals(e.getKey(), k)) return e.setValue(v); return "absent";
                    case 2: return List.of(new HashSet<>(m.keySet()), m.containsValue(v), m.entrySet().hashCode());
                    case 3: return m.remove(k);
                    case 4: return m.keySet().remove(k);
                    case 5: return m.entrySet().remove(new AbstractMap.SimpleEntry<>(k, v));
                    case 6: return Arrays.asList(m.get(k), m.getOrDefault(k, v), m.containsKey(k), m.get("other"), m.get(null));
                    case 7: return m.putIfAbsent(k, v);
                    case 8: return m.computeIfAbsent(k, x -> v);
                    case 9: return m.computeIfPresent(k, (x, old) -> Objects.equals(old, v) ? null : v);
                    case 10: return m.compute(k, (x, old) -> old == null ? v : null);
                    case 11: return m.merge(k, v, (old, given) -> old.equals(given) ? null : given);
                    case 12: return m.replace(k, v);
                    case 13: Iterator<K> stale = m.keySet().iterator(); m.remove(k); m.put(k, v); return stale.next();
                    default: return m.put(k, v);
                }
            });
        }
        flat.trimToSize();
        Report.show("map of " + flat.keyType() + " to " + flat.valueType(), flat.size(), flat.equals(model), model.equals(flat.clone()), copy(flat).equals(model));
    }

    public static void main(String[] args) throws Exception {
        IntFunction<Point> point = i -> i == 0 ? null : new Point(i, -i);
        IntFunction<Long> wide = i -> (long) i << 32 | i;
        Species<Tagged<Long>> tagged = Species.of(Tagged.class, long.class);
        list(FlatList.create(long.class), wide);
        list(FlatList.create(Byte.class), i -> i == 0 ? null : (byte) i);
        list(FlatList.create(Point.class), point);
        list(FlatList.create(String.class), i -> i == 0 ? null : "s" + i);
        list(FlatList.create(tagged), i -> new Tagged<>(wide.apply(i), "t" + i));
        map(FlatMap.create(Long.class, Point.class), i -> i == 0 ? null : wide.apply(i), point);
        map(FlatMap.create(double.class, int.class), i -> i == 1 ? Double.NaN : i == 2 ? -0.0 : i / 3.0, i -> i);
        map(FlatMap.create(Point.class, String.class), point, i -> i == 0 ? null : "s" + i);
        map(FlatMap.create(Species.of(String.class), tagged), i -> "k" + i, i -> new Tagged<>(1L, "t" + i));

        Map<Crowded, Integer> crowd = FlatMap.create(Crowded.class, int.class);
        int n = 1200, sum = 0;
        for (int i = 0; i < n; i++) crowd.put(new Crowded(i), i);
        Report.show("comparisons are bounded", Crowded.comparisons < 400L * n);
        crowd.keySet().removeIf(k -> k.n % 10 != 0);
        for (int i = 0; i < n; i += 5) sum += crowd.getOrDefault(new Crowded(i), -1);
        Report.show("crowd", crowd.size(), sum);

        Map<Counted, Integer> source = FlatMap.create(Counted.class, int.class), target = FlatMap.create(Counted.class, int.class);
        for (int i = 0; i < n; i++) source.put(new Counted(i << 20), i);
        for (Counted key : source.keySet()) target.put(key, 0);
        Report.show("a copy in order seldom compares", Counted.comparisons < n, target.size());
        source.values().removeIf(i -> i > 2);
        source.put(new Counted(1), 3);
        Report.show("drained", new TreeSet<>(source.values()), source.get(new Counted(2 << 20)));

        Map<Long, Long> strict = FlatMap.copyOf(long.class, long.class, Map.of(1L, 2L));
        @SuppressWarnings("unchecked") Map<Object, Object> raw = (Map<Object, Object>) (Map<?, ?>) strict;
        Report.thrown("null key", () -> strict.put(null, 1L));
        Report.thrown("null value", () -> strict.put(3L, null));
        Report.thrown("other key", () -> raw.put(3, 1L));
        Report.thrown("other value", () -> raw.put(1L, "x"));
        Report.thrownType("changed by its function", () -> strict.computeIfAbsent(5L, k -> strict.put(6L, 7L)));
        List<Integer> ints = FlatList.copyOf(int.class, List.of(1, 2));
        Report.thrown("null element", () -> ints.addAll(0, Arrays.asList(3, null)));
        Report.show("after refusals", new TreeMap<>(strict), ints);
    }
}
