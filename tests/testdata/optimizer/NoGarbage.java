// tare-only
// modes: default -nofixnums
// tare-flags: -Xbatch -XX:LooseValueClasses=NoGarbage$Vec
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.function.IntToDoubleFunction;

/** Once they are optimized, these allocate nothing. */
public class NoGarbage {
    record Vec(double x, double y) {
        Vec plus(Vec o) { return new Vec(x + o.x, y + o.y); }
    }

    static final Vec[] FLAT = {new Vec(1, 2), null, new Vec(3, 4)};
    static final List<Integer> NUMBERS = new java.util.ArrayList<>(List.of(1, 2, 3));

    static double throughLoops(int n) {
        Vec sum = null;
        for (Vec v : FLAT) if (v != null) sum = sum == null ? v : sum.plus(v);
        FLAT[0] = new Vec(n, 1);
        return sum.x;
    }

    static Vec recursive(Vec v, int depth) { return depth == 0 ? v : recursive(v.plus(v), depth - 1).plus(v); }

    static double boxes(int n) {
        Double sum = n / 3.0;
        for (int i = 0; i < 3; i++) sum += 0.1;
        return sum;
    }

    static double iterator(int n) {
        for (int number : NUMBERS) n += number;
        return n;
    }

    static double lambda(int n) {
        IntToDoubleFunction f = i -> i * 0.5 + n;
        return f.applyAsDouble(3);
    }

    static double sink;

    static void run(IntToDoubleFunction f, int times) { for (int i = 0; i < times; i++) sink += f.applyAsDouble(i); }

    static void check(IntToDoubleFunction f) {
        final int times = 50_000;
        var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        run(f, times);
        long before = threads.getCurrentThreadAllocatedBytes();
        run(f, times);
        System.out.println((threads.getCurrentThreadAllocatedBytes() - before) / times + " bytes a call");
    }

    public static void main(String[] args) {
        check(NoGarbage::throughLoops); // expect: 0 bytes a call
        check(n -> recursive(new Vec(n, 1), 9).x); // expect: 0 bytes a call
        check(NoGarbage::boxes); // expect: 0 bytes a call
        check(NoGarbage::iterator); // expect: 0 bytes a call
        check(NoGarbage::lambda); // expect: 0 bytes a call
    }
}
