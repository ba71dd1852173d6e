// uses: Report
// flags: -Xbatch
// tare-flags: -XX:ValueClasses=ScalarValues$Point,ScalarValues$Tagged -XX:LooseValueClasses=ScalarValues$Segment
// variant: -XX:ContainerEncoding=seqlock
// variant: -XX:ContainerEncoding=melted
import java.util.Arrays;

/** Values go through merges, loops, calls and containers, and deoptimize on the way. */
public class ScalarValues {
    static final int HOT = 12_000;

    record Point(int x, float y) {
        Point plus(Point o) { return new Point(x + o.x, y + o.y); }
    }

    record Tagged(String name, boolean flag, short n) {}

    record Segment(Point from, Point to, Tagged tag, double weight) {}

    static final class Holder {
        Point point;
        Segment segment;
    }

    static Point least(Point[] points, int i) {
        Point best = null;
        for (Point p : points) if (p != null && (best == null || p.x < best.x)) best = p;
        if (i == HOT) System.out.println(best);
        return best;
    }

    static Segment grow(Segment s, int depth, int i) {
        if (depth == 0) return i % 11 == 0 ? null : s;
        Segment next = grow(new Segment(s.to, s.to.plus(s.from), s.tag, s.weight / 2), depth - 1, i);
        if (i == HOT + depth) System.out.println(s + " " + next);
        if (i == HOT + 10 && depth == 2) throw new IllegalStateException(s.toString());
        return next == null ? null : new Segment(next.from, next.to, depth % 2 == 0 ? next.tag : null, next.weight + depth);
    }

    static Point fibonacci(Point a, int n) { return n < 2 ? a : fibonacci(a.plus(a), n - 1).plus(fibonacci(n % 3 == 0 ? new Point(n, 1) : a, n - 2)); }

    public static void main(String[] args) {
        Point[] points = new Point[9];
        Segment[] segments = new Segment[5];
        Holder holder = new Holder();
        long total = 0;
        for (int i = 0; i < HOT + 20; i++) {
            points[i % 9] = i % 4 == 0 ? null : new Point(i * 7919 % 1000, i / 2f);
            holder.point = least(points, i);
            Tagged tag = i % 3 == 0 ? null : new Tagged(i % 2 == 0 ? null : "name", i % 5 == 0, (short) -i);
            try {
                holder.segment = grow(new Segment(new Point(i, 1), new Point(1, i), tag, i), 4, i);
            } catch (IllegalStateException e) {
                System.out.println(e.getMessage());
            }
            segments[i % 5] = holder.segment;
            System.arraycopy(points, i % 2, points, 1 - i % 2, 7);
            System.arraycopy(segments, 0, segments, 1, 3);
            total = total * 31 + Arrays.hashCode(points) + Arrays.hashCode(segments) + fibonacci(new Point(i, 0.5f), i % 7).hashCode();
        }
        Report.show("total", total, holder.point, holder.segment);
    }
}
