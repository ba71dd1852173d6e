// uses: Report
// flags: -Xbatch
// modes: -int -stress
// release: 25
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.concurrent.CountDownLatch;

/** Loops over memory segments and buffers keep their checks of bounds, alignment and liveness, and see each other's stores. */
public class Segments {
    static long accumulate(MemorySegment segment, int from, int to, long skew) {
        long sum = 0;
        for (int i = from; i < to; i++) segment.set(JAVA_LONG, i * 8L + skew, sum += segment.get(JAVA_LONG, i * 8L + skew) + i);
        return sum;
    }

    static int throughBoth(MemorySegment segment, int[] behind) {
        int sum = 0;
        for (int i = 0; i < behind.length; i++) {
            sum += behind[3];
            segment.setAtIndex(JAVA_INT, i, sum + i);
        }
        return sum;
    }

    static int throughBoth(ByteBuffer buffer, ByteBuffer view) {
        int sum = 0;
        for (int i = 0; i + 4 <= buffer.limit(); i += 3) {
            sum += view.get(9);
            buffer.putInt(i, sum + i);
        }
        return sum;
    }

    public static void main(String[] args) throws Exception {
        Arena arena = Arena.ofShared();
        MemorySegment segment = arena.allocate(320, 8);
        int[] ints = new int[20];
        ByteBuffer heap = ByteBuffer.allocate(50), direct = ByteBuffer.allocateDirect(50).order(ByteOrder.LITTLE_ENDIAN);
        long total = 0;
        for (int round = 0; round < 10_000; round++) {
            total = total * 31 + accumulate(segment, round % 3, round % 39, round & 8) + throughBoth(MemorySegment.ofArray(ints), ints);
            total += throughBoth(heap, heap.duplicate()) + throughBoth(direct, direct.duplicate());
        }
        Report.show("total", total);
        Report.attempt("all", () -> accumulate(segment, 0, 40, 0));
        Report.attempt("none", () -> accumulate(segment, 50, 50, 3));
        Report.thrownType("too far", () -> accumulate(segment, 0, 41, 0));
        Report.thrownType("before the start", () -> accumulate(segment, 0, 9, -8));
        Report.thrownType("wraps around", () -> accumulate(segment, 1, 9, Long.MAX_VALUE - 7));
        Report.thrownType("misaligned", () -> accumulate(segment, 0, 9, 4));
        Report.thrownType("read only", () -> accumulate(segment.asReadOnly(), 0, 9, 0));
        Report.show("contents", segment.toArray(JAVA_LONG));

        CountDownLatch running = new CountDownLatch(12_000);
        Thread user = Thread.ofPlatform().start(() -> Report.thrownType("closed by another thread", () -> {
            for (;; running.countDown()) accumulate(segment, 0, 5, 0);
        }));
        running.await();
        arena.close();
        user.join();
    }
}
