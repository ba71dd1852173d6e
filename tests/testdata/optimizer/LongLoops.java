// uses: Report
// flags: -Xbatch
// modes: -int -stress
// variant: -XX:UseAVX=0
// variant: -XX:ReservedCodeCacheSize=2500k
/** Counted loops that run in strips give the same at the ends of strips, while collections move their arrays. */
public class LongLoops {
    static long sum(int[] a, int from, int to) {
        long sum = 0;
        for (int i = from; i < to; i++) sum += a[i];
        return sum;
    }

    static int hashDown(int[] a, int last) {
        int hash = 0;
        for (int i = last; i >= 0; i--) hash = hash * 31 + a[i];
        return hash;
    }

    static int thirds(int[] a, int last, Object kept) {
        int i = 0;
        Object seen = null;
        for (; i <= last; i += 3) if ((a[i] += i) < 0) seen = kept;
        return seen == kept ? -i : i;
    }

    static void add(int[] to, int[] from, int n) { for (int i = 0; i < n; i++) to[i] += from[i] ^ 5; }

    static int find(int[] a, int n, int wanted) {
        for (int i = 0; i < n; i++) if (a[i] == wanted) return i;
        return -1;
    }

    static volatile boolean done;

    public static void main(String[] args) throws Exception {
        Thread collector = new Thread(() -> {
            for (int i = 0; i < 40 && !done; i++) {
                System.gc();
                java.util.concurrent.locks.LockSupport.parkNanos(1_000_000);
            }
        });
        collector.start();
        for (int n : new int[] {300_000, 200_000, 0, 1, 65_535, 65_536, 65_537, 131_072, 196_607, 196_608, 196_609, 196_611, 400_001}) {
            int[] a = new int[n + 3], b = new int[n + 3];
            for (int i = 0; i < a.length; i++) a[i] = i * 0x9e3779b1;
            add(b, a, n);
            Report.show("n", n, sum(b, 0, n), sum(a, 2, n), hashDown(b, n), find(a, n, a[n / 8 * 7]), find(a, n, 1), thirds(b, n, a), hashDown(b, n + 2));
        }
        Report.thrownType("past the end", () -> sum(new int[100_000], 0, Integer.MAX_VALUE));
        done = true;
    }
}
