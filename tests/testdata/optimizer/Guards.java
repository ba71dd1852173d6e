// flags: -Xbatch
// tare-flags: -XX:ValueClasses=Guards$Point,Guards$Box
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/** Handles that share the code of guardWithTest each go their own way, and later the other. So do the equals of records. */
public class Guards {
    record Point(double x, int y) {}
    record Box(Point low, Point high) {}

    static final MethodHandle SELDOM = guard(100_000), MOSTLY = guard(0), HALF = guard(15_000);

    static boolean exceeds(int limit, int n) { return n > limit; }
    static int twice(int n) { return 2 * n; }
    static int negate(int n) { return -n; }

    static MethodHandle find(String name, Class<?> result, Class<?>... parameters) {
        try {
            return MethodHandles.lookup().findStatic(Guards.class, name, MethodType.methodType(result, parameters));
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    static MethodHandle guard(int limit) {
        MethodHandle test = MethodHandles.insertArguments(find("exceeds", boolean.class, int.class, int.class), 0, limit);
        return MethodHandles.guardWithTest(test, find("twice", int.class, int.class), find("negate", int.class, int.class));
    }

    static int all(int n) throws Throwable { return (int) SELDOM.invokeExact(n) + 3 * (int) MOSTLY.invokeExact(n) + 5 * (int) HALF.invokeExact(n); }

    static int matches(Box[] boxes, int i, Point low, Point high) { return boxes[i].equals(new Box(low, high)) ? 1 : 0; }

    public static void main(String[] args) throws Throwable {
        for (int start : new int[] {1, 90_000, -20_000}) {
            long sum = 0;
            for (int n = start; n < start + 30_000; n++) sum = sum * 31 + all(n * 7 % 30_000 + start);
            System.out.println(sum);
        }
        Point[] points = {new Point(1, 2), new Point(1, 3), new Point(0, 0), new Point(-0.0, 0), new Point(Double.NaN, 0), null};
        Box[] boxes = new Box[points.length * points.length];
        for (int i = 0; i < boxes.length; i++) boxes[i] = new Box(points[i / points.length], points[i % points.length]);
        for (int kinds : new int[] {2, points.length}) {
            long found = 0;
            for (int i = 0; i < 40_000; i++) found = found * 3 + matches(boxes, i / 37 % (kinds * kinds), points[i % kinds], points[i / kinds % kinds]);
            System.out.println(found);
        }
    }
}
