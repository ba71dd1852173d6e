// api
// core
// uses: Report Heap
// variant: --enable-preview
// variant: -XX:TieredStopAtLevel=1
// variant: -XX:-UseFieldFlattening -XX:-UseArrayFlattening
// variant: -XX:ContainerEncoding=seqlock
import java.lang.invoke.*;
import java.util.*;
import tare.lang.*;

/** One copy of the code reads and writes the fields of many species, at sites that see one, two or all of them. */
public class Fields {
    @ValueClass record Point(int x, int y) {}

    @ValueClass record Label(String text, long weight, boolean bold) {}

    static class Cell<@Any T> {
        T value;
        int writes;

        Cell(T value) { set(value); }

        T get() { return value; }

        void set(T value) {
            this.value = value;
            writes++;
        }
    }

    static final class Pair<X, @Any A, @Any B> extends Cell<B> {
        volatile A other;
        final X note;

        Pair(X note, A other, B value) {
            super(value);
            this.note = note;
            this.other = other;
        }
    }

    static class Plain extends Cell<Long> {
        byte extra = 7;

        Plain() { super(1L << 50); }
    }

    @ValueClass record Maybe<@Any T>(T value, boolean present) {
        T orElse(T otherwise) { return present ? value : otherwise; }
    }

    static class Stack<@Any T extends Comparable<T>> {
        T[] items = Species.<T>argumentOf(this, Stack.class, 0).newArray(4);
        int size;

        void push(T item) { items[size++ & 3] = item; }

        T top() { return items[size - 1 & 3]; }
    }

    static final class Counted<Unused, @Any T extends Comparable<T>> extends Stack<T> {}

    static final Class<?>[] TYPES = {boolean.class, byte.class, char.class, short.class, int.class, long.class, float.class, double.class,
        Boolean.class, Byte.class, Character.class, Short.class, Integer.class, Long.class, Float.class, Double.class,
        Point.class, Label.class, String.class, CharSequence.class, Object.class};

    static Object sample(int type, Random r) {
        if (type >= 8 && r.nextInt(5) == 0) return null;
        long bits = r.nextBoolean() ? r.nextLong() : r.nextInt(5) - 2;
        switch (type < 16 ? type % 8 : type) {
            case 0: return (bits & 1) == 0;
            case 1: return (byte) bits;
            case 2: return (char) bits;
            case 3: return (short) bits;
            case 4: return (int) bits;
            case 5: return bits;
            case 6: return (float) bits / 3;
            case 7: return (double) bits / 3;
            case 16: return new Point((int) bits, (int) (bits >> 32));
            case 17: return new Label(bits == 0 ? null : Long.toString(bits), bits, bits < 0);
            default: return Long.toString(bits);
        }
    }

    static final MethodHandle NEW_LONG = Species.of(Cell.class, long.class).constructor(Object.class);
    static final MethodHandle NEW_MAYBE = Species.of(Maybe.class, long.class).constructor(Object.class, boolean.class);

    @SuppressWarnings("unchecked")
    static long one(long n) throws Throwable {
        Cell<Long> cell = (Cell<Long>) NEW_LONG.invokeExact((Object) n);
        cell.value += n;
        return ((Maybe<Long>) NEW_MAYBE.invokeExact((Object) cell.get(), n % 3 != 0)).orElse(5L);
    }

    static long two(Cell<Long> cell, long n) { return cell.value = cell.value * 31 + n; }

    static Maybe<Point> either(int i, Species<Maybe<Point>> species) {
        Maybe<Point> erased = new Maybe<>(new Point(i, i / 3), i % 7 != 0);
        return i % 64 == 0 ? species.convert(erased) : erased;
    }

    static final VarHandle VALUE;

    static {
        try {
            VALUE = MethodHandles.lookup().findVarHandle(Cell.class, "value", Object.class);
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    static long byHandle(Cell<Long> cell, long n) throws Throwable {
        Cell<?> fresh = (Cell<?>) NEW_LONG.invokeExact((Object) n);
        VALUE.set(fresh, (Long) VALUE.get(cell) * 31);
        VALUE.set(cell, (Long) VALUE.get(fresh) + n);
        return cell.value;
    }

    static <T extends Comparable<T>> int order(Stack<T> stack, T item) {
        T before = stack.top();
        stack.push(item);
        return Integer.signum(before.compareTo(stack.top()));
    }

    public static void main(String[] args) throws Throwable {
        everySpecies();
        long sum = 0;
        Cell<Long> flat = Species.<Cell<Long>>of(Cell.class, long.class).newInstance(1L), erased = new Cell<>(2L), late = new Plain();
        for (int i = 0; i < 30_000; i++) sum += one(i * 0x1234567891L) + two(i % 2 == 0 ? flat : i < 25_000 ? erased : late, i);
        for (int i = 0; i < 30_000; i++) sum += byHandle(i % 4 == 0 ? erased : flat, i);
        Report.show("hot", sum, flat.value, erased.value, late.value, ((Plain) late).extra);

        Stack<Long> longs = Species.<Counted<String, Long>>of(Counted.class, String.class, long.class).newInstance();
        Stack<String> strings = new Stack<>();
        longs.push(0L);
        strings.push("");
        for (int i = 0; i < 30_000; i++) sum += order(longs, i * 0x9e3779b97f4a7c15L) + (i > 20_000 ? order(strings, "s" + i % 7) : 0);
        Report.show("arrays", sum, longs.items, strings.items);
        longs.items = new Long[] {1L, 2L, 3L, 4L};
        Report.show("another array", order(longs, 9L));

        Species<Maybe<Point>> maybe = Species.of(Maybe.class, Point.class);
        Cell<Maybe<Point>> nested = Species.<Cell<Maybe<Point>>>of(Cell.class, maybe).newInstance((Object) null);
        Maybe<Point>[] row = maybe.newArray(3);
        for (int i = 0; i < 20_000; i++) {
            nested.set(i % 5 == 0 ? null : maybe.newInstance(i % 3 == 0 ? null : new Point(i, -i), i % 2 == 0));
            row[i % 3] = nested.get();
            sum += Objects.hashCode(row[(i + 1) % 3]);
        }
        Cell<Maybe<Point>> loose = Species.<Cell<Maybe<Point>>>of(Cell.class, Maybe.class).newInstance((Object) null);
        Cell<Object> anything = Species.<Cell<Object>>of(Cell.class, Object.class).newInstance("");
        for (int i = 1; i < 20_000; i++) { // values that are new, of both layouts, go to fields that hold references
            Maybe<Point> before = loose.value, next = either(i, maybe);
            Object other = anything.value;
            loose.value = next;
            anything.set(new Maybe<>(new Label("l", i, true), true));
            sum += next.orElse(new Point(3, 4)).y() + Objects.hashCode(before) + other.hashCode();
        }
        Report.show("nested", sum, row, row.getClass() == Maybe[].class, maybe.convert(new Maybe<>(new Point(1, 2), true)));
        Report.show("classes", flat.getClass() == Cell.class, (Object) row[1] instanceof Maybe, maybe, maybe == Species.<Maybe<Point>>of(Maybe.class, Point.class));
    }

    static void everySpecies() {
        Random r = new Random(1);
        List<Cell<Object>> cells = new ArrayList<>();
        List<Object[]> arrays = new ArrayList<>();
        int n = TYPES.length, wrong = 0, hash = 0;
        Object[] expected = new Object[2 * n], others = new Object[n];
        for (int i = 0; i < n; i++) {
            cells.add(Species.<Cell<Object>>of(Cell.class, TYPES[i]).newInstance(expected[2 * i] = sample(i, r)));
            Species<Pair<String, Object, Object>> pair = Species.of(Pair.class, String.class, TYPES[n - 1 - i], TYPES[i]);
            cells.add(pair.newInstance("note", others[i] = sample(n - 1 - i, r), expected[2 * i + 1] = sample(i, r)));
            arrays.add(Species.of(TYPES[i]).newArray(40));
            Report.show(pair.toString(), String.valueOf(arrays.get(i)[39]).replace('\0', '0'), arrays.get(i).getClass());
        }
        for (int round = 0; round < 30_000; round++) {
            int i = r.nextInt(2 * n), type = i / 2;
            Cell<Object> cell = cells.get(i);
            if (!Objects.equals(cell.get(), expected[i])) wrong++;
            cell.set(arrays.get(type)[round % 40] = expected[i] = sample(type, r));
            if (!Objects.equals(arrays.get(type)[round % 40], cell.value)) wrong++;
            if (i % 2 == 1) {
                @SuppressWarnings("unchecked") Pair<String, Object, Object> pair = (Pair<String, Object, Object>) cell;
                if (!Objects.equals(pair.other, others[type]) || !pair.note.equals("note")) wrong++;
                pair.other = others[type] = sample(n - 1 - type, r);
            }
            hash = 31 * hash + Objects.hashCode(cell.value) + cell.writes;
            if (round % 10_000 == 0) Heap.live();
        }
        Report.show("every species", wrong, hash);
    }
}
