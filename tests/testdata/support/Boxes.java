import java.util.ArrayList;
import java.util.List;

/** Boxes of all eight classes, on both sides of each limit of the immediates of either width, and of the JDK's caches. */
final class Boxes {
    private Boxes() {}

    static final int[] INTS = {0, -1, 127, 128, -128, -129, (1 << 29) - 1, 1 << 29, -(1 << 29), -(1 << 29) - 1, Integer.MAX_VALUE, Integer.MIN_VALUE};
    static final long[] LONGS = {0, -1, 127, 128, -129, (1 << 27) - 1, 1 << 27, -(1 << 27), -(1 << 27) - 1, 1L << 32, (1L << 59) - 1, 1L << 59,
        -(1L << 59), -(1L << 59) - 1, Long.MAX_VALUE, Long.MIN_VALUE};
    static final float[] FLOATS = {0f, -0f, 1f, 0x1.00002p0f, 0x1.00001p0f, -0.1f, Float.MIN_VALUE, 16 * Float.MIN_VALUE, Float.MAX_VALUE,
        Float.NEGATIVE_INFINITY, Float.NaN, Float.intBitsToFloat(0xffc00001)};
    static final double[] DOUBLES = {0d, -0d, 1d, 0x1.0001p0, 0x1.00008p0, -0.1, 0x1p-256, Math.nextDown(0x1p-256), Math.nextUp(0x1p-256),
        0x1p256, Math.nextDown(0x1p256), -Math.nextUp(0x1p256), 0x1.00001p300, 0x1.000008p300, Double.MIN_VALUE, Double.MAX_VALUE,
        Double.POSITIVE_INFINITY, Double.NaN, Double.longBitsToDouble(0xfff8000000000001L)};

    /** Boxes every value anew. */
    static Object[] all() {
        List<Object> boxes = new ArrayList<>();
        for (boolean z : new boolean[] {false, true}) boxes.add(z);
        for (byte b : new byte[] {0, -1, Byte.MAX_VALUE, Byte.MIN_VALUE}) boxes.add(b);
        for (char c : new char[] {0, 127, 128, 0x8000, 0xffff}) boxes.add(c);
        for (short s : new short[] {0, -1, 128, Short.MAX_VALUE, Short.MIN_VALUE}) boxes.add(s);
        for (int i : INTS) boxes.add(i);
        for (long j : LONGS) boxes.add(j);
        for (float f : FLOATS) boxes.add(f);
        for (double d : DOUBLES) boxes.add(d);
        return boxes.toArray();
    }

    /** Unboxes, and returns the value's bits. */
    static long bits(Object box) {
        if (box instanceof Boolean z) return z ? 1 : 0;
        if (box instanceof Byte b) return b;
        if (box instanceof Character c) return c;
        if (box instanceof Short s) return s;
        if (box instanceof Integer i) return i;
        if (box instanceof Long j) return j;
        if (box instanceof Float f) return Float.floatToRawIntBits(f);
        return Double.doubleToRawLongBits((Double) box);
    }

    static String name(Object box) { return box.getClass().getSimpleName().concat(" ").concat(Long.toHexString(bits(box))); }

    /** Returns an equal box from the constructor, which always makes an object. */
    @SuppressWarnings("removal")
    static Object constructed(Object box) {
        if (box instanceof Boolean z) return new Boolean(z);
        if (box instanceof Byte b) return new Byte(b);
        if (box instanceof Character c) return new Character(c);
        if (box instanceof Short s) return new Short(s);
        if (box instanceof Integer i) return new Integer(i);
        if (box instanceof Long j) return new Long(j);
        if (box instanceof Float f) return new Float(f.floatValue());
        return new Double((Double) box);
    }
}
