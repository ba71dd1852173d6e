// tare-only
// api
// modes: default int comp auto wide nofixnums
// tare-flags: --enable-preview -XX:TieredStopAtLevel=1
// assembly: Churn Point
import java.lang.management.ManagementFactory;
import java.util.function.LongSupplier;
import tare.lang.Carrier;

/** Q and U types take nothing from the heap, even without the optimizer. */
public class Allocation {
    static final int TURNS = 100_000;

    static void measure(String label, LongSupplier loop) {
        var bean = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        loop.getAsLong();
        long before = bean.getCurrentThreadAllocatedBytes(), result = loop.getAsLong(), bytes = bean.getCurrentThreadAllocatedBytes() - before;
        System.out.println(label + ": " + result + ", " + bytes / TURNS + " bytes a turn");
    }

    public static void main(String[] args) {
        Point[] points = new Point[1];
        Carrier[] carriers = {new Carrier(Point.of(1, 2), true), new Carrier(Point.of(1, 2), true)};
        measure("values", () -> Churn.values(points, TURNS));
        // expect: values: 5000050000, 0 bytes a turn
        measure("primitives", () -> Churn.primitives(TURNS));
        // expect: primitives: 5000050000, 0 bytes a turn
        measure("elements", () -> Churn.elements(carriers, TURNS));
        // expect: elements: 50000, 0 bytes a turn
    }
}

// Stand-ins for the assembled classes.

final class Point {
    static native Point of(long x, long y);
}

class Churn {
    static native long values(Point[] flat, int turns);
    static native long primitives(int turns);
    static native long elements(Carrier[] two, int turns);
}
