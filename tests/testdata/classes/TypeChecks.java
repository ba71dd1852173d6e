// uses: Report
import java.io.Serializable;
import java.lang.reflect.Array;

/** instanceof, casts, array stores and their reflective twins agree, in deep hierarchies and among arrays. */
public class TypeChecks {
    interface I {}
    interface J extends I {}
    interface K {}
    static class C0 {}
    static class C1 extends C0 implements J {}
    static class C2 extends C1 {}
    static class C3 extends C2 {}
    static class C4 extends C3 {}
    static class C5 extends C4 {}
    static class C6 extends C5 {}
    static class C7 extends C6 {}
    static class C8 extends C7 implements K {}
    static class C9 extends C8 {}
    static class Twin extends C8 {}

    static final Class<?>[] TYPES = {Object.class, I.class, J.class, K.class, C0.class, C6.class, C7.class, C9.class, Cloneable.class,
        Serializable.class, Object[].class, Object[][].class, I[].class, C0[].class, C9[].class, Cloneable[].class, int[].class, byte[].class, int[][].class};

    static boolean[] instanceOf(Object o) {
        return new boolean[] {o instanceof Object, o instanceof I, o instanceof J, o instanceof K, o instanceof C0, o instanceof C6,
            o instanceof C7, o instanceof C9, o instanceof Cloneable, o instanceof Serializable, o instanceof Object[], o instanceof Object[][],
            o instanceof I[], o instanceof C0[], o instanceof C9[], o instanceof Cloneable[], o instanceof int[], o instanceof byte[], o instanceof int[][]};
    }

    static Object cast(Object o, int how) {
        return switch (how) {
            case 0 -> (J) o;
            case 1 -> (C1) o;
            case 2 -> (C9) o;
            case 3 -> (I[]) o;
            case 4 -> (Object[]) o;
            default -> (int[]) o;
        };
    }

    static char mark(boolean holds) { return holds ? 'x' : '.'; }

    public static void main(String[] args) {
        Object[] values = {null, new Object(), new C0(), new C1(), new C6(), new C7(), new C9(), new Twin(), 7, new Object[0], new J[0],
            new C9[0], new Twin[0], new K[0][], new int[0], new boolean[0], new int[0][], new int[0][][]};
        for (Object value : values) {
            StringBuilder tested = new StringBuilder(), reflected = new StringBuilder(), stored = new StringBuilder(), cast = new StringBuilder();
            for (boolean holds : instanceOf(value)) tested.append(mark(holds));
            for (Class<?> type : TYPES) {
                reflected.append(mark(type.isInstance(value)));
                Object[] array = (Object[]) Array.newInstance(type, 1);
                stored.append(mark(Report.failureOf(() -> array[0] = value) == null));
            }
            for (int how = 0; how < 6; how++) {
                int target = how;
                cast.append(mark(Report.failureOf(() -> cast(value, target)) == null));
            }
            Report.show(value == null ? "null" : value.getClass().getName(), tested, reflected, stored, cast);
        }
        for (Class<?> from : TYPES) {
            StringBuilder row = new StringBuilder();
            for (Class<?> to : TYPES) row.append(mark(to.isAssignableFrom(from)));
            Report.show(from.getName(), row);
        }
        Report.show("primitives", int.class.isAssignableFrom(int.class), long.class.isAssignableFrom(int.class),
                Object.class.isAssignableFrom(int.class), int.class.isInstance(7));
        int hits = 0;
        for (int i = 0; i < 5000; i++) for (boolean holds : instanceOf(values[i % values.length])) hits += holds ? 1 : 0;
        Report.show("hot", hits);
    }
}
