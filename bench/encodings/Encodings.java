import java.util.Locale;
import java.util.SplittableRandom;
import tare.lang.LooselyConsistent;
import tare.lang.ValueClass;
import tare.lang.Values;

/** Prints a table row for each kind of value: its array format, bytes an element, and nanoseconds an access. */
public class Encodings {
    static final int LENGTH = 1 << 20, ROUNDS = 12;

    @ValueClass record Pair(int a, int b) {}
    @ValueClass record Money(long cents, Object currency) {}
    @ValueClass record Quad(long a, long b, long c, long d) {}
    @ValueClass @LooselyConsistent record Complex(double re, double im) {}

    /** Each kind has its own copy of the loops, so that the compiler sees one class in each. */
    interface Kind {
        Object[] array();
        void write();
        long read(int stride);
    }

    record Pairs(Pair[] array) implements Kind {
        public void write() { for (int i = 0; i < LENGTH; i++) array[i] = new Pair(i, -i); }
        public long read(int stride) {
            long sum = 0;
            for (int i = 0; i < LENGTH; i++) { Pair v = array[i * stride & LENGTH - 1]; sum += v.a ^ v.b; }
            return sum;
        }
    }

    record Moneys(Money[] array) implements Kind {
        public void write() { for (int i = 0; i < LENGTH; i++) array[i] = new Money(i, "EUR"); }
        public long read(int stride) {
            long sum = 0;
            for (int i = 0; i < LENGTH; i++) { Money v = array[i * stride & LENGTH - 1]; sum += v.currency == null ? 0 : v.cents; }
            return sum;
        }
    }

    record Quads(Quad[] array) implements Kind {
        public void write() { for (int i = 0; i < LENGTH; i++) array[i] = new Quad(i, 1, 2, -i); }
        public long read(int stride) {
            long sum = 0;
            for (int i = 0; i < LENGTH; i++) { Quad v = array[i * stride & LENGTH - 1]; sum += v.a ^ v.b ^ v.c ^ v.d; }
            return sum;
        }
    }

    record Complexes(Complex[] array) implements Kind {
        public void write() { for (int i = 0; i < LENGTH; i++) array[i] = new Complex(i, 1); }
        public long read(int stride) {
            double sum = 0;
            for (int i = 0; i < LENGTH; i++) { Complex v = array[i * stride & LENGTH - 1]; sum += v.re * v.im; }
            return (long) sum;
        }
    }

    static long sink;

    static long live() {
        System.gc();
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }

    /** Returns the best of several rounds. */
    static double nanos(Runnable pass) {
        long best = Long.MAX_VALUE;
        for (int round = 0; round < ROUNDS; round++) {
            long start = System.nanoTime();
            pass.run();
            best = Math.min(best, System.nanoTime() - start);
        }
        return (double) best / LENGTH;
    }

    public static void main(String[] args) {
        int scatter = new SplittableRandom(1).nextInt() | 1;
        long before = live();
        Kind kind = switch (args[0]) {
            case "Pair" -> new Pairs(new Pair[LENGTH]);
            case "Money" -> new Moneys(new Money[LENGTH]);
            case "Quad" -> new Quads(new Quad[LENGTH]);
            default -> new Complexes(new Complex[LENGTH]);
        };
        kind.write();
        double bytes = (double) (live() - before) / LENGTH;
        String format = Values.isFlat(kind.array()) ? Values.encoding(kind.array()).substring("flat: ".length()) : "buffered";
        System.out.printf(Locale.ROOT, "| %s | %s | %s | %.1f | %.1f | %.1f | %.1f |%n", args[0], args[1], format, bytes,
                nanos(kind::write), nanos(() -> sink += kind.read(1)), nanos(() -> sink += kind.read(scatter)));
    }
}
