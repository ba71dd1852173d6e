// uses: Report
import java.lang.reflect.RecordComponent;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;

/** Records, enums and sealed types, and what reflection says of them. */
public class Records {
    sealed interface Shape permits Circle, Pair, Unit {}
    record Circle(double radius) implements Shape {
        Circle {
            if (radius < 0) throw new IllegalArgumentException("radius " + radius);
        }
    }
    record Pair<T>(T first, List<? extends T> rest) implements Shape {}
    enum Unit implements Shape {
        METRE,
        FOOT { @Override double metres() { return 0.3048; } };

        double metres() { return 1; }
    }
    record Everything(boolean z, byte b, char c, short s, int i, long j, float f, double d, String text) {}
    record Empty() {}

    public static void main(String[] args) throws Exception {
        Everything all = new Everything(true, (byte) -1, 'c', (short) -2, 3, 1L << 40, 0.5f, 0.25, null);
        Report.show("generated", all, all.hashCode(), all.equals(new Everything(true, (byte) -1, 'c', (short) -2, 3, 1L << 40, 0.5f, 0.25, null)), all.equals(null));
        Report.show("empty", new Empty(), new Empty().hashCode(), new Empty().equals(new Empty()));
        Report.show("doubles", new Circle(Double.NaN).equals(new Circle(Double.NaN)), new Circle(0d).equals(new Circle(-0d)));
        Report.show("boxes", new Pair<>(1 << 30, List.of(1)).equals(new Pair<>(1 << 30, List.of(1))), new Pair<>(1, null).equals(new Pair<>(1L, null)));
        Report.attempt("compact constructor", () -> new Circle(-1));
        for (RecordComponent part : Pair.class.getRecordComponents()) {
            Report.show(part.getName(), part.getType(), part.getGenericType(), part.getAccessor().invoke(new Pair<>("a", List.of("b"))));
        }
        Report.thrownType("a record's fields stay final", () -> {
            java.lang.reflect.Field radius = Circle.class.getDeclaredField("radius");
            radius.setAccessible(true);
            radius.set(new Circle(1), 2d);
        });
        Report.show("sealed", Shape.class.isSealed(), Shape.class.getPermittedSubclasses(), Circle.class.getPermittedSubclasses(),
                Circle.class.isRecord(), Unit.class.isRecord(), Unit.class.getRecordComponents(), Empty.class.getRecordComponents());
        Report.show("enum", Unit.values(), Unit.valueOf("FOOT").metres(), Unit.FOOT.getClass().isEnum(), Unit.FOOT.getDeclaringClass(),
                EnumSet.complementOf(EnumSet.of(Unit.METRE)), new EnumMap<>(Map.of(Unit.FOOT, 1, Unit.METRE, 2)));
        Report.attempt("no such constant", () -> Unit.valueOf("MILE"));
    }
}
