// api
// tare-only
// modes: default int baseline auto wide based align16
// variant: -XX:FrameBuffers=header
// variant: -XX:FrameBuffers=off
// expect: 16 bytes: sum 199990000, under a byte a turn
// expect: 64 bytes: sum 200130000, under a byte a turn
// expect: one in a hundred escapes: under a byte a turn
// expect: stored many times: under a byte a turn
import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import tare.lang.ValueClass;

/** Values that are made, passed, returned and stored flat take no heap, in any tier or mix of tiers. */
public class CarriedFreely {
    @ValueClass record Small(long a, long b) {}
    @ValueClass record Large(long a, long b, long c, long d, long e, long f, long g, long h) {}

    static final int TURNS = 20_000;
    static final Small[] smalls = new Small[64];
    static final Large[] larges = new Large[64];
    static final Object[] objects = new Object[TURNS];
    static long sum;

    static Small swap(Small s) { return s.a < 0 ? s : new Small(s.b, s.a); }
    static Large turn(Large l) { return l.a < 0 ? l : new Large(l.h, l.a, l.b, l.c, l.d, l.e, l.f, l.g); }

    static String cost(Runnable loop) {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        loop.run();
        sum = 0;
        long before = threads.getCurrentThreadAllocatedBytes();
        loop.run();
        long bytes = threads.getCurrentThreadAllocatedBytes() - before;
        return bytes < TURNS ? "under a byte a turn" : bytes + " bytes";
    }

    public static void main(String[] args) {
        String cost = cost(() -> {
            for (int i = 0; i < TURNS; i++) {
                smalls[i % 64] = swap(new Small(i, 1));
                sum += smalls[i % 64].b;
            }
        });
        System.out.println("16 bytes: sum " + sum + ", " + cost);
        cost = cost(() -> {
            for (int i = 0; i < TURNS; i++) {
                larges[i % 64] = turn(new Large(i, 1, 2, 3, 4, 5, 6, 7));
                Large l = larges[i % 64];
                sum += l.a + l.b;
            }
        });
        System.out.println("64 bytes: sum " + sum + ", " + cost);
        System.out.println("one in a hundred escapes: " + cost(() -> {
            for (int i = 0; i < TURNS; i++) {
                Small s = swap(new Small(i, 1));
                if (i % 100 == 0) objects[i] = s;
            }
        }));
        System.out.println("stored many times: " + cost(() -> Arrays.fill(objects, new Small(1, 2))));
    }
}
