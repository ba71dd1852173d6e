// uses: Report Crew ByteLoader
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;

/** One thread runs an initializer; the others wait for it, and all see its result or its failure. */
public class InitializationRaces {
    public static final AtomicInteger RUNS = new AtomicInteger();
    static final CountDownLatch WARM = new CountDownLatch(1);

    static void linger() {
        try {
            System.gc();
            Thread.sleep(50);
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    static class Slow {
        static int value;
        static {
            RUNS.incrementAndGet();
            // Code compiled for the initializing thread must not let the others in early.
            for (int i = 0; i < 20_000; i++) use(i);
            WARM.countDown();
            linger();
            value = 42;
        }
        final int saw = value;
        static int get() { return value; }
    }

    static int use(int how) { return how % 3 == 0 ? Slow.value : how % 3 == 1 ? Slow.get() : new Slow().saw; }

    static class Doomed {
        static int value;
        static {
            linger();
            if (value == 0) throw new IllegalStateException();
        }
    }

    public static class Quick {
        static { RUNS.incrementAndGet(); }
    }

    public static void main(String[] args) throws Exception {
        int[] seen = new int[7];
        Crew.run(seen.length, id -> {
            if (id > 0) WARM.await();
            seen[id] = use(id);
        });
        Report.show("seen", seen, RUNS.getAndSet(0));

        String[] failures = new String[4];
        Crew.run(failures.length, id -> failures[id] = Report.failureOf(() -> Doomed.value++).getClass().getSimpleName());
        java.util.Arrays.sort(failures);
        Report.show("failures", (Object) failures);

        for (int round = 0; round < 30; round++) {
            ByteLoader loader = new ByteLoader();
            String name = loader.copy("InitializationRaces$Quick").getName();
            Crew.run(3, id -> Class.forName(name, true, loader));
        }
        Report.show("fresh classes initialized once each", RUNS);
    }
}
