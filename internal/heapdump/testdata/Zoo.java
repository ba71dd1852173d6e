// Dumps a heap with every representation to zoo.hprof, and prints what a reader must find in the statics of Exhibits.
import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.lang.reflect.*;
import java.net.*;
import java.util.*;
import java.util.stream.*;
import tare.lang.*;

public class Zoo {
    record Id(long bits) {}
    record Tiny(byte low, boolean set) {}
    record Point(int x, int y) {}
    record Wide(long a, double b, char c, float d, short e) {}
    record Named(String name, Object extra) {}
    record Nested(Point point, Named named, Tiny tiny) {}
    record Empty() {}
    enum Colour { RED, GREEN }
    record Paint(Colour colour, short amount) {}

    static class Base { Point point; int number = -7; }

    static class Holder extends Base {
        Id id; Tiny tiny; Wide wide; Named named; Nested nested; Empty empty; Object boxed;
        volatile Point shared;
    }

    static class Cell {
        int number; Point point;
        Cell(int n) { number = n; point = n % 3 == 0 ? null : new Point(n, -n); }
    }

    static class Slot<@Any T> { T value; byte mark = 3; }
    static class Slots<@Any T> extends Slot<T> { T other; }
    record Maybe<@Any T>(T value, boolean present) {}

    static Slots<Object> slots(Species<?> type, Object value) {
        Slots<Object> slots = Species.<Slots<Object>>of(Slots.class, type).newInstance();
        slots.value = value;
        return slots;
    }

    static Object[] species() {
        Species<Maybe<Long>> maybe = Species.of(Maybe.class, long.class);
        Object[] longs = (Object[]) Species.of(Long.class).newArray(3);
        longs[1] = Long.MAX_VALUE;
        Object[] maybes = (Object[]) maybe.newArray(2);
        maybes[0] = maybe.newInstance(-5L, true);
        return new Object[] {
            slots(Species.of(long.class), 1L << 50), slots(Species.of(Short.class), (short) -2), slots(Species.of(Point.class), new Point(5, 6)),
            slots(Species.of(String.class), "erased"), slots(maybe, maybes[0]), new Slots<>(), longs, maybes};
    }

    static class Exhibits {
        static Object species = species();
        static Object boxes = new Object[] {
            1, 1, -1, 1 << 30, 5L, Long.MIN_VALUE, 0.5, Math.PI, 1.5f, 'x', (short) -3, (byte) -4, true, false, null,
            Colour.GREEN, "a", "text", new Tiny((byte) -1, true), new Point(1, 2)};
        static Object paints = new Paint[] {new Paint(Colour.GREEN, (short) 2), null, new Paint(null, (short) 0), new Paint(Colour.RED, (short) -1)};
        // A U-Object[] is such an array.
        static Object carriers = new Carrier[] {new Carrier(7, true), null, new Carrier(new Point(8, 9), false)};
        static Object lone = 123456;
        static Object holders = new Holder[] {new Holder(), holder(1000), holder(1001), holder(1002), holder(-1)};
        // With -XX:ContainerKey=1000 some of these are the victims, or are stored as pointers.
        static Object ids = LongStream.range(995, 1040).mapToObj(n -> n % 7 == 0 ? null : new Id(n < 1020 ? n : -n)).toArray(Id[]::new);
        static Object points = IntStream.range(0, 70).mapToObj(n -> n % 5 == 0 ? null : new Point(n, -n)).toArray(Point[]::new);
        static Object tinies = new Tiny[] {new Tiny((byte) 0, false), null, new Tiny((byte) -9, true)};
        static Object wides = new Wide[] {null, holder(3).wide};
        static Object named = IntStream.range(0, 700).mapToObj(n -> n % 9 == 0 ? null : new Named(n % 2 == 0 ? null : "n" + n, n % 3 == 0 ? null : n)).toArray(Named[]::new);
        static Object nested = new Nested[][] {{holder(4).nested, null, new Nested(null, null, null), new Nested(null, new Named(null, null), null)}};
        static Object empties = new Empty[] {new Empty(), null};
        static Object cells = IntStream.range(0, 2000).mapToObj(Cell::new).toArray();
        static Object primitives = new Object[] {
            new boolean[] {true, false}, new byte[] {-1, 2}, new char[] {'a', 0xfffe}, new short[] {-300}, new int[] {1 << 20, -2},
            new long[] {1L << 40}, new float[] {-1.5f}, new double[] {Math.E}, new int[0]};
        // These outgrow the writer's buffer, and its table of immediates.
        static Object large = !Boolean.getBoolean("large") ? null : new Object[] {
            IntStream.range(0, 140_000).mapToObj(n -> n << 6).toArray(), IntStream.range(0, 270_000).toArray(), 77 << 20};
    }

    static Holder holder(long n) {
        Holder h = new Holder();
        h.point = new Point((int) n, 0);
        h.shared = new Point(0, 0);
        h.id = new Id(n);
        h.tiny = new Tiny((byte) n, n % 2 == 0);
        h.wide = new Wide(n << 33, n / 3.0, (char) n, n / 2f, (short) -n);
        h.named = new Named(n % 2 == 0 ? null : "odd", n);
        h.nested = new Nested(h.point, new Named("inner", h.point), h.tiny);
        h.empty = new Empty();
        h.boxed = (int) n;
        return h;
    }

    /** Spells a primitive as its bits, without a sign. */
    static String bits(Object o) {
        return Long.toUnsignedString(o instanceof Boolean b ? (b ? 1 : 0) : o instanceof Character c ? (long) c
            : o instanceof Float f ? Float.floatToRawIntBits(f) & 0xffffffffL : o instanceof Double d ? Double.doubleToRawLongBits(d)
            : o instanceof Byte b ? b & 0xff : o instanceof Short s ? s & 0xffff : o instanceof Integer i ? i & 0xffffffffL : (Long) o);
    }

    static String spell(Object o) throws Exception {
        if (o == null) return "null";
        Class<?> c = o.getClass();
        List<String> parts = new ArrayList<>();
        if (c.isArray()) {
            boolean primitive = c.componentType().isPrimitive();
            for (int i = 0; i < Array.getLength(o); i++) parts.add(primitive ? bits(Array.get(o, i)) : spell(Array.get(o, i)));
            return primitive ? c.componentType() + "*" + parts.size() + "<" + String.join(",", parts) + ">" : parts.toString();
        }
        for (Class<?> owner = c; owner != null; owner = owner.getSuperclass()) {
            for (Field f : owner.getDeclaredFields()) {
                if (Modifier.isStatic(f.getModifiers()) || f.getName().startsWith("hash")) continue;
                f.setAccessible(true);
                parts.add(f.getName() + "=" + (f.getType().isPrimitive() ? bits(f.get(o)) : spell(f.get(o))));
            }
        }
        Collections.sort(parts);
        return c.getName() + parts;
    }

    public static class Guest { public static Object luggage = new Luggage(); }
    public static class Luggage {}

    static Object weak, loader;

    public static void main(String[] args) throws Exception {
        Class.forName("Zoo$Exhibits");
        loader = new URLClassLoader(new URL[] {Zoo.class.getProtectionDomain().getCodeSource().getLocation()}, null);
        Class.forName("Zoo$Guest", true, (ClassLoader) loader);
        Holder local = holder(42);
        weak = new WeakReference<>(local);
        synchronized (local) {
            ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class).dumpHeap("zoo.hprof", true);
        }
        Map<String, String> lines = new TreeMap<>();
        for (Field f : Exhibits.class.getDeclaredFields()) lines.put(f.getName(), spell(f.get(null)));
        lines.forEach((name, text) -> System.out.println(name + " " + text));
    }
}
