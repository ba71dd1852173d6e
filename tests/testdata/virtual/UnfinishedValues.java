// release: 21
// api
// flags: -Xmx16m
// tare-flags: -Djdk.virtualThreadScheduler.parallelism=1
// modes: -stress -deopt
import tare.lang.ValueClass;

/** A value under construction is one object, even if the heap fills up while its thread unmounts. */
public class UnfinishedValues {
    @ValueClass record Part(long a, long b, long c, long d, long e, long f, long g, long h) {}

    @ValueClass record Whole(long sum, long last) {
        Whole { sum += pause(1); }

        /** The parts lie on the stack between two references to the unfinished value. */
        Whole(Part p, Part q, Part r, Part s) {
            this(p.a + q.b + r.c + s.d, s.h);
            if (p.h < 0 || q.h + r.h + s.h != 6) wrong++;
        }
    }

    static long pause(long n) {
        Thread.yield();
        return n;
    }

    static Part part(long n) { return new Part(n, n, n, n, n, n, n, n); }

    static int wrong;

    public static void main(String[] args) throws Exception {
        Thread thread = Thread.startVirtualThread(() -> {
            for (int i = 0; i < 60_000; i++) {
                Whole whole = new Whole(part(i), part(1), part(2), part(3));
                if (whole.sum != i + 7 || whole.last != 3) wrong++;
            }
        });
        thread.join();
        System.out.println(wrong + " wrong");
    }
}
