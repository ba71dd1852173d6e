// tare-only
// api
// tare-flags: --enable-preview
// variant: -XX:TieredStopAtLevel=1
// variant: -XX:-UseCompressedOops -Xbatch -XX:Tier4InvocationThreshold=200
// variant: -Xbatch -XX:Tier4InvocationThreshold=200
// assembly: Keeper Point
import java.util.*;
import java.util.concurrent.*;
import tare.lang.Carrier;

/** A carrier keeps its kind through collections, exceptions, changes of tier and switches of virtual threads. */
public class Frames {
    static int events;

    static Carrier[] fresh(int n) {
        Object[] boxes = {Point.of(n, -n), n, (long) n << 40, n + 0.1, "s" + n, (char) n};
        Object box = boxes[n % boxes.length];
        return new Carrier[] {new Carrier(box, false), new Carrier(box, true), n % 5 == 0 ? null : new Carrier(new int[n], false)};
    }

    /** Returns how many of some sets of carriers do not come back as they were. */
    static int changed(int sets, int rounds, Runnable event) {
        int changed = 0;
        for (int n = 0; n < sets; n++) {
            Carrier[] carriers = fresh(n), before = carriers.clone();
            Keeper.rotate(carriers, event, 3 * rounds);
            for (int i = 0; i < 3; i++) changed += carriers[i] == before[i] ? 0 : 1;
        }
        return changed;
    }

    static ExecutorService executor() throws Exception {
        if (Runtime.version().feature() < 21) return Executors.newCachedThreadPool();
        return (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    }

    static int together(int threads, Callable<Integer> task) throws Exception {
        ExecutorService executor = executor();
        int sum = 0;
        for (Future<Integer> result : executor.invokeAll(Collections.nCopies(threads, task))) sum += result.get();
        executor.shutdown();
        return sum;
    }

    static final IllegalStateException FAILURE = new IllegalStateException();
    static Object garbage;

    public static void main(String[] args) throws Exception {
        System.out.println("one long loop: " + changed(6, 8000, () -> {
            if (++events % 5000 == 0) garbage = new byte[1 << 20];
            if (events % 23000 == 0) System.gc();
        }));
        // expect: one long loop: 0
        System.out.println("many calls: " + changed(1200, 1, () -> garbage = new long[500]));
        // expect: many calls: 0
        events = 0;
        System.out.println("exceptions: " + changed(600, 1, () -> {
            if (++events % 4 == 2) throw FAILURE; // the fourth event of each set is outside the handler
        }));
        // expect: exceptions: 0
        System.out.println("threads: " + together(4, () -> changed(60, 2, () -> {
            garbage = new long[2000];
            Thread.yield();
        })));
        // expect: threads: 0
        Point sum = Keeper.accumulate(30_000);
        System.out.println("sum: " + (sum.x() == 30_000L * 30_001 / 2 << 40) + " " + sum.y());
        // expect: sum: true 10000
        Carrier[] shared = new Carrier[1];
        System.out.println("torn: " + together(3, () -> Keeper.race(shared, 40_000)));
        // expect: torn: 0
    }
}

// Stand-ins for the assembled classes.

final class Point {
    static native Point of(long x, long y);
    native long x();
    native long y();
}

class Keeper {
    static native void rotate(Carrier[] three, Runnable event, int turns);
    static native Point accumulate(int turns);
    static native int race(Carrier[] shared, int turns);
}
