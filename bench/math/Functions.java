import java.util.SplittableRandom;

/** Prints the least time for a call of each function on standard error, and its results on standard output. */
public class Functions {
    static double sum(String name, double[] xs) {
        double sum = 0;
        switch (name) {
            case "exp" -> { for (double x : xs) sum += Math.exp(x); }
            case "log" -> { for (double x : xs) sum += Math.log(x); }
            case "pow" -> { for (double x : xs) sum += Math.pow(x, 1.7); }
            case "sin" -> { for (double x : xs) sum += Math.sin(x); }
            default -> { for (double x : xs) sum += Math.cos(x); }
        }
        return sum;
    }

    static volatile double sink;

    public static void main(String[] args) {
        double[] xs = new SplittableRandom(1).doubles(2_000, 0.01, 20).toArray();
        for (String name : new String[] {"exp", "log", "pow", "sin", "cos"}) {
            long least = Long.MAX_VALUE;
            for (int round = 0; round < 600; round++) {
                long start = System.nanoTime();
                sink = sum(name, xs);
                least = Math.min(least, System.nanoTime() - start);
            }
            System.err.printf("%s %.1f ns%n", name, (double) least / xs.length);
            for (double x : xs) System.out.println(sum(name, new double[] {x}));
        }
    }
}
