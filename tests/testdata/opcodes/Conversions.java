// uses: Edges
/** Every primitive conversion: saturation, NaN, rounding to even, and the upper half of a narrowed long. */
public class Conversions {
    static final int[] TABLE = {10, 11, 12, 13};

    public static void main(String[] args) {
        for (int i : Edges.INTS) {
            Edges.integers("from int", i, (byte) i, (char) i, (short) i, (char) (byte) i, (short) (char) i, i & 0xffffffffL);
            Edges.floats("  float", i);
            Edges.doubles("  double", i);
        }
        for (long l : Edges.LONGS) {
            Edges.integers("from long", l, (int) l, (int) l >>> 1, (int) l == 0 ? 1 : 0, (int) l < 0 ? 1 : 0, (byte) l, (char) l);
            Edges.integers("  as an index", TABLE[(int) (l << 32 | l & 3)], new byte[(int) (l << 32 | 2)].length);
            Edges.floats("  float", l, (int) l);
            Edges.doubles("  double", l, (int) l);
        }
        for (float f : Edges.FLOATS) {
            Edges.integers("from float", Float.floatToIntBits(f), (int) f, (long) f, (byte) f, (char) f, (short) f);
            Edges.doubles("  double", f);
        }
        for (double d : Edges.DOUBLES) {
            Edges.integers("from double", Double.doubleToLongBits(d), (int) d, (long) d, (byte) d, (char) d, (short) d);
            Edges.floats("  float", (float) d);
        }
        Edges.integers("a quiet NaN keeps its payload", Float.floatToRawIntBits(Float.intBitsToFloat(0xffc12345)),
                Double.doubleToRawLongBits(Double.longBitsToDouble(0xfff8000000012345L)));
    }
}
