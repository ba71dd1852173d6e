// uses: Report
// flags: -Xbatch

/** Frames that are called once, and become hot in the middle of their loops. */
public class LoopEntries {
    static synchronized long nested(int rows, long seed, String text) {
        double real = 0.5;
        float small = 1;
        outer:
        for (int row = 0; row < rows; row++) {
            for (int column = 0; column < 40; column++) {
                int depth = 0;
                do {
                    seed = seed * 6364136223846793005L + text.charAt(depth % text.length());
                    if ((seed & 0xfff) == 0) continue outer;
                    if ((seed & 0x3ff) == 1) break;
                    real += small;
                } while (++depth < 50);
                small = -small;
            }
            if (row == rows - 2) text = "other";
        }
        return seed + (long) real + (Thread.holdsLock(LoopEntries.class) ? 1 : 0);
    }

    static int inHandler(int[] numbers) {
        int sum = 0;
        for (int i = 0; i < 50_000; i++) {
            try {
                synchronized (numbers) { sum += numbers[i % 1001]; }
            } catch (ArrayIndexOutOfBoundsException e) {
                for (int j = 0; j < 1000; j++) sum ^= j * i;
            }
        }
        return sum;
    }

    static long underOperands(int kind) {
        return 5L + switch (kind) {
            case 0 -> {
                long sum = 0;
                for (int i = 0; i < 50_000; i++) sum += i;
                yield sum;
            }
            default -> 0;
        };
    }

    static int changing(Object first, Object second) {
        int sum = 0;
        for (int i = 0; i < 40_000; i++) sum += first.hashCode() + (i == 35_000 ? (first = second).hashCode() : 0);
        return sum;
    }

    /** The whole method is one block, and only the next turn reads its locals. */
    static void endless(int[] counts, int by) { for (;;) count(counts, by); }

    static void count(int[] counts, int by) {
        if ((counts[0] += by) == 90_000) counts[1]++;
        if (counts[0] == 120_000) throw new IllegalStateException("after " + counts[1]);
    }

    static final int INITIAL;

    static {
        int sum = 0;
        for (int i = 0; i < 40_000; i++) sum += step(i);
        INITIAL = sum;
    }

    static int calls;

    static int step(int i) { return i ^ calls++ + INITIAL; }

    public static void main(String[] args) {
        Report.show("nested", nested(100, 1, "seed"), Thread.holdsLock(LoopEntries.class));
        Report.show("in a handler", inHandler(new int[1000]));
        Report.show("under operands", underOperands(0));
        Report.show("changing", changing("a", 7), changing(2.5, "b"));
        Report.thrown("endless", () -> endless(new int[2], 3));
        Report.show("initializer", INITIAL, step(1));
    }
}
