// uses: Report Crew
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.*;

/** Volatile ordering and atomic updates among threads that run in parallel. */
public class Atomics {
    static final int ROUNDS = 5000;
    static volatile int published;
    static volatile long whole;
    volatile int x, y;
    static final int[][] MESSAGES = new int[ROUNDS + 1][];

    record Link(int value, Link next) {}

    static void publication() throws Exception {
        AtomicInteger stale = new AtomicInteger();
        Crew.run(2, id -> {
            for (int i = 1; i <= ROUNDS; i++) {
                if (id == 0) {
                    MESSAGES[i] = new int[] {i};
                    whole = i % 2 == 0 ? 0 : -1;
                    published = i;
                } else {
                    int seen = published;
                    long bits = whole;
                    if (seen > 0 && MESSAGES[seen][0] != seen || bits != 0 && bits != -1) stale.incrementAndGet();
                }
            }
        });
        Report.show("stale or torn", stale);
    }

    /** Each thread writes one volatile and reads the other. Without a fence after the write, both can read 0. */
    static void storeThenLoad() throws Exception {
        Atomics[] cells = new Atomics[20_000];
        java.util.Arrays.setAll(cells, i -> new Atomics());
        int[][] read = new int[2][cells.length];
        AtomicInteger arrived = new AtomicInteger();
        Crew.run(2, id -> {
            for (int i = 0; i < cells.length; i++) {
                if (i % 500 == 0) {
                    arrived.incrementAndGet();
                    while (arrived.get() < 2 * (i / 500 + 1)) Thread.yield();
                }
                Atomics cell = cells[i];
                if (id == 0) {
                    cell.x = 1;
                    read[0][i] = cell.y;
                } else {
                    cell.y = 1;
                    read[1][i] = cell.x;
                }
            }
        });
        int reordered = 0;
        for (int i = 0; i < cells.length; i++) reordered += read[0][i] + read[1][i] == 0 ? 1 : 0;
        Report.show("reordered", reordered);
    }

    static void updates() throws Exception {
        AtomicInteger ints = new AtomicInteger();
        AtomicLongArray longs = new AtomicLongArray(2);
        LongAdder adder = new LongAdder();
        AtomicReference<Link> stack = new AtomicReference<>();
        Atomics target = new Atomics();
        AtomicIntegerFieldUpdater<Atomics> updater = AtomicIntegerFieldUpdater.newUpdater(Atomics.class, "x");
        ConcurrentHashMap<Integer, Long> map = new ConcurrentHashMap<>();
        ConcurrentLinkedQueue<Integer> queue = new ConcurrentLinkedQueue<>();
        Crew.run(4, id -> {
            for (int i = 0; i < ROUNDS; i++) {
                int value = i;
                ints.incrementAndGet();
                longs.accumulateAndGet(i % 2, 1L << 32, Long::sum);
                updater.addAndGet(target, 2);
                stack.updateAndGet(top -> new Link(value, top));
                map.merge(i % 300, 1L << 22, Long::sum);
                queue.add(i);
                adder.add(queue.remove());
                if (i == 1000 * id) System.gc();
            }
        });
        long stacked = 0;
        for (Link link = stack.get(); link != null; link = link.next()) stacked += link.value();
        Report.show("updates", ints, longs, adder, target.x, stacked, map.size(), map.values().stream().mapToLong(n -> n).sum(), queue);
    }

    public static void main(String[] args) throws Exception {
        publication();
        storeThenLoad();
        updates();
    }
}
