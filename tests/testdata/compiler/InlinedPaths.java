// variant: -XX:TieredStopAtLevel=1
import java.util.function.IntToLongFunction;

/** Small methods with branches, locals and throws, called with operands under them, as the baseline compiler inlines them. */
public class InlinedPaths {
    static int count;
    static final int[] cells = new int[4];

    static final class Late { static int seed = 41; static int next(int n) { return n + seed++; } }
    static final class Box { int n; Box(int n) { this.n = n < 0 ? -n : n; } }

    static int sign(long n) { return n < 0 ? -1 : n > 0 ? 1 : 0; }
    static boolean within(int n, int low, int high) { return n >= low && n <= high; }
    static double clamp(double x) { return x < 0 ? 0 : x >= 1 ? 1 : x; }
    static float unlessNaN(float x) { return x != x ? 7 : x; }
    static long reassigns(long a, int b) { long c = a * 3; a = c + b; b = (int) a >> 2; return a > 100 ? a - c : b; }
    static int checked(int n) { if (n % 61 == 60) throw new IllegalStateException(); return n; }
    static int countsFirst(int n) { count++; return checked(n); }
    static int countsOnOnePath(int n) { if ((n & 1) == 0) count += 2; return 100 / (n % 50); }
    static void storesEither(int n) { if (n % 3 == 0) cells[n % 5] = n; else cells[0]++; }
    static int linksLate(int n) { return n < 700 ? n : Late.next(n); }
    static Object orElse(Object a, Object b) { return a != null ? a : b; }
    static int same(Object a, Object b) { return a == b ? 3 : a instanceof String ? 4 : 5; }
    static int nested(int n) { return within(n % 20, 3, sign(n - 500) + 9) ? sign(n % 3 - 1) : new Box(n % 9 - 4).n; }
    static byte narrowed(int n) { return n % 2 == 0 ? (byte) n : (byte) -n; }

    static void run(String name, IntToLongFunction f) {
        long sum = 0;
        for (int i = 0; i < 1_000; i++) {
            try {
                sum = sum * 31 + f.applyAsLong(i);
            } catch (RuntimeException e) {
                sum += e.getClass().getName().length() + e.getStackTrace()[0].getMethodName().length();
            }
        }
        System.out.println(name + " " + sum + " " + count + " " + cells[0]);
    }

    public static void main(String[] args) {
        run("sign", i -> i * 5L + (i + sign(i % 7 - 3)) * sign(500 - i));
        run("within", i -> i + (within(i, 100, 900) ? 2 : 3));
        run("clamp", i -> (long) (i * 0.5 + 1000 * clamp(i % 11 == 0 ? Double.NaN : i / 400.0 - 1) + unlessNaN(i % 2 / (float) (i % 4))));
        run("locals", i -> i - reassigns(i % 40, i) * reassigns(i, 1));
        run("throws", i -> i + checked(i) + Math.addExact(i, i % 90 == 0 ? Integer.MAX_VALUE : 1) + Math.floorMod(i - 300, i % 70));
        run("effects", i -> countsFirst(i) + countsOnOnePath(i));
        run("stores", i -> { storesEither(i); return cells[i % 4]; });
        run("late", i -> i + linksLate(i));
        run("references", i -> orElse(i % 2 == 0 ? null : "odd", "even").hashCode() + same(i % 3 == 0 ? cells : i % 3 == 1 ? "" : null, cells));
        run("nested", i -> 3L * i + nested(i) * nested(i + 1) + narrowed(i));
    }
}
