import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.function.ToLongBiFunction;
import tare.lang.ValueClass;
import tare.util.FlatMap;

/**
 * Fills a map with random longs and points, and prints its bytes for each entry and the nanoseconds of a
 * put, a lookup that finds its key and one that does not.
 */
public class Lookups {
    @ValueClass record Point(int x, int y) {}

    private static final int ROUNDS = 12, BATCH = 10_000;

    static long live() {
        System.gc();
        System.gc();
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }

    static Map<Long, Point> create(String kind) {
        return kind.equals("FlatMap") ? FlatMap.create(Long.class, Point.class) : new HashMap<>();
    }

    static long fill(Map<Long, Point> map, long[] keys) {
        for (long key : keys) map.put(key, new Point((int) key, (int) (key >> 32)));
        return keys.length;
    }

    static long look(Map<Long, Point> map, long[] keys) {
        long sum = 0;
        for (long key : keys) {
            Point point = map.get(key);
            if (point != null) sum += point.x() ^ point.y();
        }
        return sum;
    }

    /** Takes each batch of keys at its best round, so that a busy machine adds little. */
    static double time(long[] keys, long expected, Supplier<Map<Long, Point>> maps, ToLongBiFunction<Map<Long, Point>, long[]> work) {
        long[][] batches = new long[(keys.length + BATCH - 1) / BATCH][];
        Arrays.setAll(batches, i -> Arrays.copyOfRange(keys, i * BATCH, Math.min(keys.length, (i + 1) * BATCH)));
        long[] best = new long[batches.length];
        Arrays.fill(best, Long.MAX_VALUE);
        for (int round = 0; round < ROUNDS; round++) {
            Map<Long, Point> map = maps.get();
            long sum = 0;
            for (int i = 0; i < batches.length; i++) {
                long start = System.nanoTime();
                sum += work.applyAsLong(map, batches[i]);
                best[i] = Math.min(best[i], System.nanoTime() - start);
            }
            if (sum != expected) throw new AssertionError(sum + " is not " + expected);
        }
        return (double) Arrays.stream(best).sum() / keys.length;
    }

    public static void main(String[] args) {
        String kind = args[0];
        int count = Integer.parseInt(args[1]);
        SplittableRandom random = new SplittableRandom(1);
        long[] keys = random.longs(count).toArray(), absent = random.longs(count).toArray(), shuffled = keys.clone();
        long sum = 0;
        for (int i = count - 1; i >= 0; i--) {
            int other = random.nextInt(i + 1);
            long key = shuffled[other];
            shuffled[other] = shuffled[i];
            shuffled[i] = key;
            sum += (int) key ^ (int) (key >> 32);
        }
        create(kind); // its classes are no part of an entry
        long before = live();
        Map<Long, Point> map = create(kind);
        fill(map, keys);
        double bytes = (double) (live() - before) / count;
        double hit = time(shuffled, sum, () -> map, Lookups::look);
        double ordered = time(keys, sum, () -> map, Lookups::look);
        double miss = time(absent, 0, () -> map, Lookups::look);
        double put = time(keys, count, () -> create(kind), Lookups::fill);
        System.out.println(bytes + " " + hit + " " + ordered + " " + miss + " " + put);
    }
}
