// uses: Edges
/** Library methods that a VM replaces by instructions or natives. Those that may differ by an ulp are held to StrictMath. */
public class Intrinsics {
    static int within(double a, double b) { return Double.compare(a, b) == 0 || Math.abs(a - b) <= 2 * Math.ulp(b) ? 1 : 0; }

    static long exactly(char operation, int a, int b) {
        try {
            return operation == '+' ? Math.addExact(a, b) : operation == '-' ? Math.subtractExact(a, b) : Math.multiplyExact(a, b);
        } catch (ArithmeticException overflow) {
            return 404;
        }
    }

    static long exactly(char operation, long a, long b) {
        try {
            return operation == '+' ? Math.addExact(a, b) : operation == '-' ? Math.subtractExact(a, b) : Math.multiplyExact(a, b);
        } catch (ArithmeticException overflow) {
            return 404;
        }
    }

    public static void main(String[] args) {
        for (int a : Edges.INTS) {
            Edges.integers("int", a, Math.abs(a), Integer.bitCount(a), Integer.numberOfLeadingZeros(a), Integer.numberOfTrailingZeros(a),
                    Integer.reverse(a), Integer.reverseBytes(a), Short.reverseBytes((short) a), Character.reverseBytes((char) a));
            for (int b : new int[] {-1, 33, Integer.MIN_VALUE}) {
                Edges.integers("  with", b, Math.min(a, b), Math.max(a, b), Integer.rotateLeft(a, b), Integer.compareUnsigned(a, b), Math.floorMod(a, b),
                        Integer.divideUnsigned(a, b), Integer.remainderUnsigned(a, b), exactly('+', a, b), exactly('-', a, b), exactly('*', a, b));
            }
        }
        for (long a : Edges.LONGS) {
            Edges.integers("long", a, Math.abs(a), Long.bitCount(a), Long.numberOfLeadingZeros(a), Long.numberOfTrailingZeros(a),
                    Long.reverse(a), Long.reverseBytes(a));
            for (long b : new long[] {-1, 65, Long.MIN_VALUE}) {
                Edges.integers("  with", b, Math.min(a, b), Math.max(a, b), Long.rotateRight(a, (int) b), Math.multiplyHigh(a, b),
                        Long.divideUnsigned(a, b), Long.remainderUnsigned(a, b), exactly('+', a, b), exactly('-', a, b), exactly('*', a, b));
            }
        }
        for (float a : Edges.FLOATS) {
            Edges.floats("float", a, Math.abs(a), Math.signum(a), Math.round(a), Math.min(a, 0f), Math.min(-0f, a), Math.max(a, -0f),
                    Math.max(0f, a), Math.fma(a, 0.1f, -1f));
        }
        for (double a : Edges.DOUBLES) {
            Edges.doubles("double", a, Math.abs(a), Math.sqrt(a), Math.floor(a), Math.ceil(a), Math.rint(a), Math.round(a), Math.min(a, 0d),
                    Math.min(-0d, a), Math.max(a, -0d), Math.max(0d, a), Math.fma(a, 0.1, -1), Math.IEEEremainder(a, 3));
            Edges.doubles("  strict", StrictMath.sin(a), StrictMath.cos(a), StrictMath.tan(a), StrictMath.asin(a), StrictMath.acos(a),
                    StrictMath.atan(a), StrictMath.atan2(a, 3), StrictMath.exp(a), StrictMath.expm1(a), StrictMath.log(a), StrictMath.log10(a),
                    StrictMath.log1p(a), StrictMath.sinh(a), StrictMath.cosh(a), StrictMath.tanh(a), StrictMath.cbrt(a), StrictMath.pow(a, 1.7));
            Edges.integers("  close", within(Math.sin(a), StrictMath.sin(a)), within(Math.cos(a), StrictMath.cos(a)),
                    within(Math.tan(a), StrictMath.tan(a)), within(Math.exp(a), StrictMath.exp(a)), within(Math.log(a), StrictMath.log(a)),
                    within(Math.log10(a), StrictMath.log10(a)), within(Math.pow(a, 1.7), StrictMath.pow(a, 1.7)), within(Math.pow(1, a), StrictMath.pow(1, a)));
        }
    }
}
