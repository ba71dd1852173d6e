// tare-only
// api
// core
// tare-flags: -Xbatch
import tare.lang.ValueClass;

/** Compiled code compares values whose references differ, whatever those lead to. */
public class HeldReferences {
    @ValueClass record Point(int x, int y) {}
    @ValueClass record Holder(long before, Object held, int after) {}
    @ValueClass record Outer(Holder inner) {}
    @ValueClass record Wide(long a, long b, long c, long d, long e, long f, long g, long h, long i, long j, long k, long l,
            long m, long n, long o, long p, long q, Object held) {}

    static Object wide(long n, Object held) { return new Wide(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, n, held); }

    static int count(Object[] pairs) {
        int same = 0;
        for (int i = 0; i < pairs.length; i += 2) if (pairs[i] == pairs[i + 1]) same++;
        return same;
    }

    public static void main(String[] args) {
        String text = "text";
        Object[] same = {
            new Holder(1, text, 2), new Holder(1, text, 2),
            new Holder(1, new Point(1, 2), 2), new Holder(1, new Point(1, 2), 2),
            new Holder(1, 7, 2), new Holder(1, 7, 2),
            new Outer(new Holder(1, new Point(1, 2), 2)), new Outer(new Holder(1, new Point(1, 2), 2)),
            wide(1, new Point(1, 2)), wide(1, new Point(1, 2)),
        };
        Object[] different = {
            new Holder(1, text, 2), new Holder(1, new String(text), 2),
            new Holder(1, text, 2), new Holder(1, null, 2),
            new Holder(1, null, 2), new Holder(1, new Point(0, 0), 2),
            new Holder(1, 7, 2), new Holder(1, 8, 2),
            new Holder(1, 7, 2), new Holder(1, new Point(7, 0), 2),
            new Holder(1, new Point(1, 2), 2), new Holder(1, text, 2),
            new Holder(1, new Point(1, 2), 2), new Holder(1, new Point(1, 3), 2),
            new Holder(1, new Point(1, 2), 2), new Holder(3, new Point(1, 2), 2),
            new Holder(1, new Point(1, 2), 2), new Holder(1, new Point(1, 2), 3),
            new Holder(1L << 40, text, 2), new Holder(1L << 41, text, 2),
            new Outer(null), new Outer(new Holder(0, null, 0)),
            wide(1, text), wide(2, text),
            wide(1, text), wide(1, new String(text)),
        };
        int yes = 0, wrong = 0;
        for (int round = 0; round < 2000; round++) {
            yes += count(same);
            wrong += count(different);
        }
        System.out.println(yes + " " + wrong); // expect: 10000 0
    }
}
