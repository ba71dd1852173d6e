// api
// tare-only
// modes: -nofixnums
// uses: Report Scale Heap Raw
import java.util.*;
import tare.lang.*;
import tare.util.*;

/** What differs on Tare: sizes, zeros, and stores that would pollute a species. */
public class Layouts {
    @ValueClass record Point(int x, int y) {}

    static final class Option<@Any T> {
        T value;
        boolean present;
    }

    @ValueClass record Maybe<@Any T>(T value, boolean present) {}

    static class Base<@Any T> { T inherited; }

    static class Derived<@Any T> extends Base<T> { T own; byte tag; }

    static void store(Option<Object> option, Object value) { option.value = value; }

    static Option<Object> option(Class<?> type) { return Species.<Option<Object>>of(Option.class, type).newInstance(); }

    public static void main(String[] args) throws Throwable {
        for (Class<?> type : List.of(byte.class, long.class, Byte.class, Long.class, Point.class)) {
            Species<?> species = Species.of(Option.class, type);
            Report.show(species.toString(), species.payloadSize(), species.isFlat("value"), Values.isFlat(Species.of(type).newArray(1)), option(type).value);
        }
        // expect: Layouts$Option<byte>: 2 true true 0
        // expect: Layouts$Option<long>: 9 true true 0
        // expect: Layouts$Option<java.lang.Byte>: 3 true true null
        // expect: Layouts$Option<java.lang.Long>: 9 true true null
        // expect: Layouts$Option<Layouts$Point>: 9 true true null
        Species<Maybe<Long>> maybe = Species.of(Maybe.class, long.class);
        Report.show("payloads", Species.of(Maybe.class, byte.class).payloadSize(), maybe.payloadSize(), Species.of(Option.class, maybe).payloadSize(),
                Species.of(Derived.class, short.class).payloadSize(), Species.of(Option.class, String.class).isFlat("value"));
        // expect: payloads: 2 9 10 5 false
        Species.of(Option.class, long.class).layout().lines().filter(line -> !line.contains("bytes") && !line.contains("gap")).forEach(System.out::println);
        // expect:   @0     4  (header)
        // expect:   @4     1  present
        // expect:   @8     8  value
        // expect:   long value: flat: atomic64, never null, null-restricted
        Report.show("values", maybe.newInstance(1L << 40, true) == maybe.newInstance(1L << 40, true), maybe.isInstance(new Maybe<>(1L, true)),
                maybe.isInstance(maybe.convert(new Maybe<>(1L, true))), Species.argumentOf(Species.of(Derived.class, int.class).newInstance(), Base.class, 0));
        // expect: values: true false true int

        Option<Object> longs = option(long.class), strings = option(String.class), points = option(Point.class);
        for (int i = 0; i < 20_000; i++) {
            store(longs, (long) i);
            store(strings, "s");
            store(points, new Point(i, i));
        }
        Report.thrown("int in long", () -> store(longs, 1));
        // expect: int in long: java.lang.ClassCastException: Cannot store a java.lang.Integer in a field whose type argument is long
        Report.thrown("null in long", () -> store(longs, null));
        // expect: null in long: java.lang.NullPointerException: Cannot store null in a field whose type argument is long
        Report.thrownType("in String", () -> store(strings, 1L));
        // expect: in String: java.lang.ClassCastException
        Report.thrownType("in Point", () -> store(points, "s"));
        // expect: in Point: java.lang.ClassCastException
        Report.thrownType("Unsafe", () -> Raw.UNSAFE.putObject(strings, Raw.UNSAFE.objectFieldOffset(Option.class.getDeclaredField("value")), 1));
        // expect: Unsafe: java.lang.ClassCastException
        Report.thrownType("in array", () -> ((Object[]) Species.of(long.class).newArray(1))[0] = 1);
        // expect: in array: java.lang.ArrayStoreException
        Report.thrownType("null in array", () -> Species.of(long.class).newArray(1)[0] = null);
        // expect: null in array: java.lang.NullPointerException
        Report.thrownType("other species", () -> maybe.newArray(1)[0] = new Maybe<>(1L, true));
        // expect: other species: java.lang.ArrayStoreException
        Report.show("unchanged", longs.value, strings.value, points.value);
        // expect: unchanged: 19999 s Point[x=19999, y=19999]

        FlatMap<Long, Point> map = FlatMap.create(Long.class, Point.class);
        Report.show("under 26 bytes an entry", Scale.bytesEach(i -> map.put(i * 0x9e3779b97f4a7c15L, new Point(i, i)) == null ? null : "twice") < 26);
        // expect: under 26 bytes an entry: true
    }
}
