// uses: Report
// flags: -Xbatch
// modes: -int
import java.util.Arrays;
import java.util.Objects;
import java.util.Random;

/** Loops whose checks and loads move before them. Each is made hot within bounds, and then leaves them in one way. */
public class LoopIndexes {
    interface Loop { void run(int[] a, int[] b, int from, int to, int k); }

    static void prefix(int[] a, int[] b, int from, int to, int k) { for (int i = from; i < to; i++) a[i] += a[i - 1] ^ k; }

    static void suffix(int[] a, int[] b, int from, int to, int k) { for (int i = to; i > from; i--) a[i - 1] = a[i] * 3 + b[i]; }

    static void guardedPrefix(int[] a, int[] b, int from, int to, int k) { for (int i = from - 1; i < to; i++) a[i] = (i > 0 ? a[i - 1] : k) + b[i]; }

    static void twoStores(int[] a, int[] b, int from, int to, int k) {
        for (int i = from; i < to; i++) {
            a[i] = a[i - 1] + k;
            b[i] = i;
        }
    }

    static void sometimesStores(int[] a, int[] b, int from, int to, int k) { for (int i = from; i < to; i++) if ((a[i - 1] + i & 3) != 0) a[i] = b[i] + k; }

    static void neighbours(int[] a, int[] b, int from, int to, int k) { for (int i = from - 2; i < to; i++) b[i + 1] += a[i + 2] - a[i + 1]; }

    static void pairs(int[] a, int[] b, int from, int to, int k) { for (int i = from; i < to; i += 2) a[i + 1] = a[i - 1] + b[i]; }

    static void column(int[] a, int[] b, int from, int to, int k) { for (int i = from; i < to; i++) b[i] += a[i * k + 1]; }

    static void mirrored(int[] a, int[] b, int from, int to, int k) { for (int i = from; i <= to; i += 3) a[200 - (i << 2)] -= b[i] + k; }

    static void offset(int[] a, int[] b, int from, int to, int k) { for (int i = from; i < to; i++) a[(i + k) * 2] ^= b[k - i + 40]; }

    static void children(int[] a, int[] b, int from, int to, int k) { for (int i = from; i < to; i++) if (i * 8 < a.length) b[i] += a[i * 8]; }

    static void wide(int[] a, int[] b, int from, int to, int k) { for (int i = from; i < to; i++) b[0] += (int) Objects.checkIndex((long) i * k, 200L); }

    static void narrow(byte[] a, int to) { for (int i = 1; i < to; i++) a[i] = (byte) (a[i - 1] / 3 + i * 77); }

    static void relax(double[] row, double[] above, int to) { for (int i = 1; i < to; i++) row[i] = (row[i - 1] + row[i + 1] + above[i]) * 0.3; }

    static final int[][] EDGES = {
        {5, 5, 3}, {0, 0, 3}, {-9, -20, 3}, {300, 299, 3}, {1, 2, 3}, {1, 30, 0}, {1, 30, -1}, {1, 30, 1 << 31}, {4, 5, 1 << 30}, {1, 30, 9},
        {1, 50, 3}, {1, 51, 3}, {1, 52, 3}, {0, 30, 3}, {-1, 30, 3}, {200, 209, 0}, {200, 210, 0}, {200, 211, 0},
        {1, Integer.MAX_VALUE, 3}, {Integer.MIN_VALUE, 30, 3}, {Integer.MAX_VALUE - 1, Integer.MAX_VALUE, 2}};

    public static void main(String[] args) {
        Loop[] loops = {LoopIndexes::prefix, LoopIndexes::suffix, LoopIndexes::guardedPrefix, LoopIndexes::twoStores, LoopIndexes::sometimesStores,
            LoopIndexes::neighbours, LoopIndexes::pairs, LoopIndexes::column, LoopIndexes::mirrored, LoopIndexes::offset, LoopIndexes::children,
            LoopIndexes::wide};
        Random random = new Random(1);
        int[] a = random.ints(210).toArray(), b = random.ints(210).toArray();
        for (int which = 0; which < loops.length; which++) {
            Loop loop = loops[which];
            for (int round = 0; round < 8000; round++) loop.run(a, round % 4 == 0 ? a : b, 1 + round % 3, 10 + round % 25, round % 5);
            StringBuilder failures = new StringBuilder();
            for (int[] edge : EDGES) {
                if (which == 10 && edge[1] == Integer.MAX_VALUE) continue; // it would make every turn
                Throwable failure = Report.failureOf(() -> loop.run(a, b, edge[0], edge[1], edge[2]));
                failures.append(failure == null ? "-" : failure.getMessage().split(" ")[1]).append(' ');
            }
            Report.show("loop " + which, Arrays.hashCode(a), Arrays.hashCode(b), failures);
        }
        byte[] bytes = new byte[40];
        double[] row = random.doubles(40).toArray(), above = random.doubles(40).toArray();
        long total = 0;
        for (int round = 0; round < 8000; round++) {
            bytes[0] = (byte) round;
            narrow(bytes, round % 40);
            relax(row, round % 2 == 0 ? row : above, round % 40);
            total = total * 31 + Arrays.hashCode(bytes) + Arrays.hashCode(row);
        }
        narrow(new byte[0], 1);
        narrow(null, 0);
        Report.show("narrow and real", total);
        Report.thrown("one too far", () -> relax(row, above, 40));
    }
}
