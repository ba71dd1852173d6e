/** Primitive values at which arithmetic, conversions and instruction encodings change their behaviour. */
final class Edges {
    private Edges() {}

    static final int[] INTS = {0, 1, -1, 2, -2, 7, -7, 31, 32, 33, 63, 64, 127, 128, -128, -129, 255, 32767, 32768, -32769,
        65535, 65536, 16777217, 0x12345678, Integer.MAX_VALUE, Integer.MIN_VALUE, Integer.MIN_VALUE + 1};
    static final long[] LONGS = {0, 1, -1, 2, -7, 63, 64, 65, Integer.MAX_VALUE, Integer.MIN_VALUE, 1L << 31, 0xffffffffL,
        1L << 32, (1L << 53) + 1, (1L << 60) + (1L << 36) + 1, 0x123456789abcdef0L, Long.MAX_VALUE, Long.MIN_VALUE, Long.MIN_VALUE + 1};
    static final float[] FLOATS = {0f, -0f, 1f, -1f, 0.1f, 0.5f, -1.5f, 2.5f, 3f, 300.7f, -70000.9f, 0x1.fffffep30f, 0x1p31f,
        -0x1p31f, 0x1p63f, -0x1p63f, 1e30f, Float.MIN_VALUE, Float.MIN_NORMAL, Float.MAX_VALUE, Float.POSITIVE_INFINITY,
        Float.NEGATIVE_INFINITY, Float.NaN};
    static final double[] DOUBLES = {0d, -0d, 1d, -1d, 0.1, 0.49999999999999994, -1.5, 2.5, 3d, 2147483647.5, 0x1p31, -2147483648.5,
        -2147483649d, 0x1.fffffffffffffp62, 0x1p63, -0x1p63, 0x1.000001p0, 1e-46, 1e300, Double.MIN_VALUE, Double.MIN_NORMAL,
        Double.MAX_VALUE, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY, Double.NaN};

    /** Floating-point results print as bits, with one pattern for every NaN. */
    static void floats(String label, float... values) {
        StringBuilder line = new StringBuilder(label);
        for (float value : values) line.append(' ').append(Integer.toHexString(Float.floatToIntBits(value)));
        System.out.println(line);
    }

    static void doubles(String label, double... values) {
        StringBuilder line = new StringBuilder(label);
        for (double value : values) line.append(' ').append(Long.toHexString(Double.doubleToLongBits(value)));
        System.out.println(line);
    }

    static void integers(String label, long... values) {
        StringBuilder line = new StringBuilder(label);
        for (long value : values) line.append(' ').append(value);
        System.out.println(line);
    }
}
