// tare-only
// api
// tare-flags: --enable-preview
// uses: Report
// assembly: Neighbours Point
import java.lang.invoke.*;
import java.lang.reflect.*;
import java.util.*;
import java.util.function.Supplier;
import tare.lang.Values;

/** What ordinary code, reflection, method handles and stack walks make of Q and U types, and the errors of linking them. */
public class Border {
    static List<String> sorted(Object[] members) { return Arrays.stream(members).map(String::valueOf).sorted().toList(); }

    static void firstLine(Report.Action action) { System.out.println(String.valueOf(Report.failureOf(action)).lines().findFirst().get()); }

    public static void main(String[] args) throws Throwable {
        Point point = Point.of(1, 2);
        System.out.println(sorted(Mapper.class.getDeclaredMethods()));
        // expect: [public abstract java.lang.Object Mapper.map(java.lang.Object), public static java.lang.String Mapper.twice(Mapper,long)]
        System.out.println(Point.class.getDeclaredMethods().length + " " + sorted(Point.class.getDeclaredConstructors()) + " " + sorted(Doubler.class.getFields()));
        // expect: 6 [] [public Point Doubler.at, public tare.lang.Carrier Doubler.any]

        Mapper doubler = Doubler.class.getConstructor(Point.class).newInstance(point);
        Field any = Doubler.class.getField("any");
        Report.show("fields", any.get(doubler), Doubler.class.getField("at").get(doubler), Values.isFlat(new tare.lang.Carrier[1]));
        // expect: fields: Carrier[box=(1,2), isValue=true] (1,2) true
        Method plus = Point.class.getMethod("plus", Point.class);
        MethodHandle map = MethodHandles.lookup().findVirtual(Mapper.class, "map", MethodType.genericMethodType(1));
        Point sum = point;
        Object power = 1L;
        for (int i = 0; i < 40; i++) {
            sum = (Point) plus.invoke(sum, point);
            power = map.invokeExact(doubler, power);
        }
        Report.show("calls", sum, power);
        // expect: calls: (41,82) 1099511627776
        Report.show("null for a Q", Report.failureOf(() -> plus.invoke(point, (Object) null)).getCause());
        // expect: null for a Q: java.lang.NullPointerException: null is not a box or value-based

        Mapper proxy = (Mapper) Proxy.newProxyInstance(Mapper.class.getClassLoader(), new Class<?>[] {Mapper.class}, (p, m, a) -> a[0]);
        Report.show("implementations", Mapper.twice(doubler, 5), Mapper.twice(x -> x + "!", 5), Mapper.twice(proxy, 5));
        // expect: implementations: long20 java.lang.String5!! java.lang.Long5
        Report.show("sorted", new TreeSet<>(List.of(Point.of(3, 0), point, Point.of(2, 0))));
        // expect: sorted: [(1,2), (2,0), (3,0)]

        Report.show("trace", Doubler.call(point, (Supplier<Object>) () -> {
            StackTraceElement[] trace = new Throwable().getStackTrace();
            return trace[1] + " " + trace[2].getMethodName();
        }));
        // expect: trace: Doubler.call(Neighbours.tasm:11) main
        Report.show("walk", Doubler.call(point, (Supplier<Object>) () -> StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
            .walk(frames -> frames.skip(1).findFirst().map(f -> f.getMethodName() + f.getMethodType() + " @" + f.getByteCodeIndex()).get())));
        // expect: walk: call(Point,Object)Object @5
        firstLine(() -> Doubler.call(point, null));
        // expect: java.lang.NullPointerException: Cannot invoke "java.util.function.Supplier.get()"

        firstLine(() -> Intruder.move(point));
        // expect: java.lang.IllegalAccessError: vwithfield x: class Intruder is not in the nest of Point
        firstLine(() -> Intruder.missing(point));
        // expect: java.lang.IncompatibleClassChangeError: vwithfield z: Point is abstract, has more than 255 fields, or declares no such instance field
        firstLine(Intruder::string);
        // expect: java.lang.IncompatibleClassChangeError: vdefault: java.lang.String is not a value class with the UniversalCarrier attribute
        firstLine(() -> Intruder.handle(map));
        // expect: java.lang.LinkageError: java.lang.invoke.MethodHandle.invoke cannot be called with the Q or U types in (Ujava/lang/Object;)V: box them
        firstLine(() -> Class.forName("Locker"));
        // expect: java.lang.VerifyError: Bad type on operand stack
        firstLine(() -> Class.forName("Future"));
        // expect: java.lang.UnsupportedClassVersionError: Future uses version 2 of Q and U types, and this version of Tare only recognizes version 1
        firstLine(() -> Class.forName("Twins"));
        // expect: java.lang.ClassFormatError: Duplicate field name "x": two of its types are held as "LPoint;" in class file Twins
    }
}

// Stand-ins for the assembled classes.

final class Point {
    static native Point of(long x, long y);
}

interface Mapper {
    Object map(Object o);

    static String twice(Mapper mapper, long start) { return null; }
}

abstract class Doubler implements Mapper {
    static native Object call(Point point, Object supplier);
}

class Intruder {
    static native Point move(Point point);
    static native Point missing(Point point);
    static native void string();
    static native void handle(MethodHandle handle);
}
