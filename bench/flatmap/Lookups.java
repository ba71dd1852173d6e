import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;
import tare.lang.ValueClass;
import tare.util.FlatMap;

/**
 * Fills a map with random longs and points, and prints its bytes for each entry and the nanoseconds of a
 * put, a lookup that finds its key and one that does not. Times are the thread's own, and the best of several rounds.
 */
public class Lookups {
    @ValueClass record Point(int x, int y) {}

    private static final int ROUNDS = 9;
    private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

    static long live() {
        System.gc();
        System.gc();
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }

    static Map<Long, Point> fill(String kind, long[] keys) {
        Map<Long, Point> map = kind.equals("FlatMap") ? FlatMap.create(Long.class, Point.class) : new HashMap<>();
        for (long key : keys) map.put(key, new Point((int) key, (int) (key >> 32)));
        return map;
    }

    static long look(Map<Long, Point> map, long[] keys) {
        long sum = 0;
        for (long key : keys) {
            Point point = map.get(key);
            if (point != null) sum += point.x() ^ point.y();
        }
        return sum;
    }

    static double time(int count, Runnable work) {
        long best = Long.MAX_VALUE;
        for (int round = 0; round < ROUNDS; round++) {
            long start = THREADS.getCurrentThreadCpuTime();
            work.run();
            best = Math.min(best, THREADS.getCurrentThreadCpuTime() - start);
        }
        return (double) best / count;
    }

    static void check(long found, long expected) {
        if (found != expected) throw new AssertionError(found + " is not " + expected);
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
        long expected = sum;
        fill(kind, new long[1]); // its classes are no part of an entry
        long before = live();
        Map<Long, Point> map = fill(kind, keys);
        double bytes = (double) (live() - before) / count;
        double hit = time(count, () -> check(look(map, shuffled), expected));
        double ordered = time(count, () -> check(look(map, keys), expected));
        double miss = time(count, () -> check(look(map, absent), 0));
        double put = time(count, () -> check(fill(kind, keys).size(), map.size()));
        System.out.println(bytes + " " + hit + " " + ordered + " " + miss + " " + put);
    }
}
