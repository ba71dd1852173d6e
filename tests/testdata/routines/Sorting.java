// uses: Report
// flags: -Xbatch
// variant: -XX:UseAVX=0
// modes: -int -stress
import java.util.Arrays;
import java.util.Random;
import java.util.function.IntToLongFunction;

/** Sorts of each kind of number, in ranges whose neighbours must stay as they are. */
public class Sorting {
    static final Random RANDOM = new Random(1);
    static final double[] EDGES = {0, -0.0, Double.NaN, 1, -1, Double.MIN_VALUE, -Double.MIN_VALUE, Float.MIN_VALUE, Double.MAX_VALUE,
        Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY};
    static final long[] EXTREMES = {0, -1, Long.MIN_VALUE, Long.MAX_VALUE, Integer.MIN_VALUE, Integer.MAX_VALUE, 1L << 32};

    static int sortEachKind(int length, IntToLongFunction keys) {
        int from = RANDOM.nextInt(3), to = from + length, size = to + RANDOM.nextInt(3);
        int[] ints = new int[size];
        long[] longs = new long[size];
        float[] floats = new float[size];
        double[] doubles = new double[size];
        for (int i = 0; i < size; i++) {
            ints[i] = (int) (longs[i] = keys.applyAsLong(i));
            floats[i] = (float) (doubles[i] = length % 3 == 0 && RANDOM.nextInt(4) == 0 ? EDGES[RANDOM.nextInt(EDGES.length)] : longs[i] / 7.0);
        }
        Arrays.sort(ints, from, to);
        Arrays.sort(longs, from, to);
        Arrays.sort(floats, from, to);
        Arrays.sort(doubles, from, to);
        return Arrays.deepHashCode(new Object[] {ints, longs, floats, doubles});
    }

    static void sweep(String label, IntToLongFunction keys) {
        long total = 0;
        for (int round = 0; round < 1500; round++) total = total * 31 + sortEachKind(round % 75, keys);
        Report.show(label, total, sortEachKind(1000, keys), sortEachKind(9999, keys));
    }

    public static void main(String[] args) {
        sweep("random", i -> RANDOM.nextLong());
        sweep("few", i -> RANDOM.nextInt(4) - 2);
        sweep("nearly equal", i -> i % 11 == 3 ? RANDOM.nextInt(3) : 1);
        sweep("extremes", i -> EXTREMES[RANDOM.nextInt(EXTREMES.length)]);
        sweep("rising", i -> i);
        sweep("falling", i -> -i);
        sweep("teeth", i -> i % 9 * 1000 - i);
        for (int length : new int[] {1 << 18, (1 << 18) + 1}) Report.show("long", sortEachKind(length, i -> RANDOM.nextLong()));
        long[] shared = RANDOM.longs(100_000).toArray();
        Arrays.parallelSort(shared);
        Report.show("parallel", Arrays.hashCode(shared));
        Report.thrown("reversed range", () -> Arrays.sort(new int[5], 3, 2));
        Report.thrown("past the end", () -> Arrays.sort(new double[5], 3, 6));
    }
}
