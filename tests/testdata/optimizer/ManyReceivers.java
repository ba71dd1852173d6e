// flags: -Xbatch
import java.util.function.IntFunction;

/** Calls with many classes of receiver, some of which share a method, and newcomers once they are optimized. */
public class ManyReceivers {
    interface Step {
        int apply(int n);
        default int weight() { return 1; }
    }

    abstract static class Base implements Step {
        int size() { return 3; }
    }

    static class Add extends Base { public int apply(int n) { return n + 7; } }
    static final class AddToo extends Add {}
    static final class AddHeavy extends Add { public int weight() { return 5; } }
    static final class Shift extends Base { public int apply(int n) { return n << 1; } int size() { return 4; } }
    static final class Flip extends Base { public int apply(int n) { return ~n; } }
    static final class Divide extends Base { public int apply(int n) { return 1000 / (n & 1023); } int size() { return 9; } }
    static final class LateHeir extends Add {}
    static final class LateOverride extends Add { public int apply(int n) { return -n; } int size() { return 11; } public int weight() { return 2; } }

    static int step(Base b, int n) { return ((Step) b).apply(n) + b.size() * ((Step) b).weight(); }
    static int hash(Object o) { return o.hashCode() + (o.equals(1) ? 1 : 0); }
    static long whole(Number n) { return n.longValue(); }

    static void run(String name, IntFunction<Base> steps) {
        Object[] objects = {1, 2L, "s", 'c', 1.5, true, (short) 4, 1 << 30};
        Number[] numbers = {1, 2L, 2.5f, 1e12, (byte) -3, (short) 4, Long.MIN_VALUE};
        long sum = 0;
        int failures = 0;
        for (int i = 0; i < 60_000; i++) {
            try {
                sum = sum * 31 + step(steps.apply(i), i) + hash(objects[i % objects.length]) + whole(numbers[i % numbers.length]);
            } catch (ArithmeticException | NullPointerException e) {
                failures++;
            }
        }
        System.out.println(name + " " + sum + " " + failures);
    }

    public static void main(String[] args) {
        Base[] early = {new Add(), new Shift(), new AddToo(), new Flip(), new AddHeavy(), new Divide(), new AddToo()};
        run("early", i -> early[i % early.length]);
        Base[] late = {new LateHeir(), new LateOverride(), new Flip()};
        run("late", i -> i % 999 == 0 ? null : late[i % late.length]);
        run("both", i -> i % 2 == 0 ? early[i % early.length] : late[i % late.length]);
    }
}
