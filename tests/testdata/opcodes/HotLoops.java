// uses: Report
/** Each method runs once and loops long enough to be compiled and entered in the middle, with live state of every kind. */
public class HotLoops {
    static final int ROUNDS = 120_000;
    static final Object LOCK = new Object();
    static volatile boolean stop;

    static class Late { static int value = 17; }
    interface Step { int apply(int x); }
    static class Add implements Step { public int apply(int x) { return x + 3; } }
    static class Flip implements Step { public int apply(int x) { return x ^ 0x55; } }
    static class Turn implements Step { public int apply(int x) { return x << 1 | x >>> 31; } }

    static void everyKindOfLocal(long seed, String label) {
        int i = 1;
        float f = 0;
        double d = 1;
        byte b = 0;
        int[] counts = new int[4];
        Object kept = new StringBuilder("kept"), last = null;
        for (int n = 0; n < ROUNDS; n++) {
            seed = seed * 6364136223846793005L + 1442695040888963407L;
            i += (int) (seed >>> 40);
            f += 0.25f;
            d = d * 0.999 + n;
            b += 3;
            counts[(int) (seed >>> 62)]++;
            if (n % 1000 == 0) last = new int[] {n};
        }
        Report.show(label, seed, i, f, d, b, counts, kept, last);
    }

    static void operandsUnderTheLoop(int start) {
        Report.show("operands", new StringBuilder("below"), 1L << 40, 0.5 + switch (start) {
            default -> {
                int sum = start;
                for (int n = 0; n < ROUNDS; n++) sum = sum * 31 + n;
                yield sum;
            }
        });
    }

    static synchronized void holdingLocks() {
        long sum = 0;
        synchronized (LOCK) {
            synchronized (LOCK) {
                for (int n = 0; n < ROUNDS; n++) sum += n;
            }
            Report.show("locks", sum, Thread.holdsLock(LOCK), Thread.holdsLock(HotLoops.class));
        }
        Report.show("released", Thread.holdsLock(LOCK));
    }

    static void leftByAnException() {
        int n = ROUNDS;
        long sum = 0;
        try {
            while (true) sum += ROUNDS / --n;
        } catch (ArithmeticException e) {
            Report.show("left", n, sum, e.getStackTrace()[0]);
        }
    }

    static void nested() {
        int sum = 0;
        for (int a = 0; a < 50; a++) {
            int b = 0;
            do {
                for (int c = b; c < 70; c++) sum += a * b ^ c;
            } while (++b < 70);
            Object reused = b;
            sum += reused.hashCode();
        }
        Report.show("nested", sum);
    }

    /** Classes load, initialize and reach a call site only after the loop has been compiled. */
    static void surprises() {
        Step step = new Add();
        int x = 0;
        for (int n = 0; n < ROUNDS; n++) {
            if (n == ROUNDS - 300) step = new Flip();
            if (n == ROUNDS - 200) step = new Turn();
            if (n > ROUNDS - 100) x += Late.value;
            x = step.apply(x);
        }
        Report.show("surprises", x);
    }

    /** A loop with no call in it must still stop for a collection, and see a volatile write. */
    static void spinning() throws InterruptedException {
        Thread collector = new Thread() {
            @Override public void run() {
                for (int i = 0; i < 3; i++) System.gc();
                stop = true;
            }
        };
        int[] cell = {41};
        collector.start();
        while (!stop) cell[0] |= 1;
        collector.join();
        Report.show("spun", cell);
    }

    public static void main(String[] args) throws InterruptedException {
        everyKindOfLocal(42, "locals");
        operandsUnderTheLoop(args.length);
        holdingLocks();
        leftByAnException();
        nested();
        surprises();
        spinning();
    }
}
