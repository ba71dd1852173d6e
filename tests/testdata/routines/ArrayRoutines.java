// uses: Sweep Report
// variant: -XX:UseAVX=0
// variant: -XX:UseSSE=2
// modes: -stress
import java.nio.ByteBuffer;
import java.util.Arrays;

public class ArrayRoutines {
    public static void main(String[] args) throws Exception {
        comparing();
        hashing();
        filling();
        copying();
        declining();
    }

    static int[] ints(int length) { return Sweep.RANDOM.ints(length).toArray(); }

    static void comparing() throws Exception {
        Sweep.run("compare bytes", (offset, length) -> {
            byte[] a = Sweep.bytes(length), same = a.clone(), shifted = Sweep.bytes(offset + length + 9);
            System.arraycopy(a, 0, shifted, offset, length);
            ByteBuffer direct = ByteBuffer.allocateDirect(length).put(0, a);
            long sum = Arrays.equals(a, shifted) ? 1 : 0;
            for (int at : Sweep.places(length)) {
                if (at < length) a[at] ^= 0x80;
                sum = Sweep.mix(sum, Arrays.mismatch(a, same) + (Arrays.equals(a, same) ? 1 << 20 : 0));
                sum = Sweep.mix(sum, Arrays.compare(a, 0, length, shifted, offset, offset + length));
                sum = Sweep.mix(sum, ByteBuffer.wrap(a).mismatch(direct));
                if (at < length) a[at] ^= 0x80;
            }
            return sum;
        });
        Sweep.run("compare wider", (offset, length) -> {
            int end = offset + length;
            char[] chars = Sweep.chars(end, 0, 0x10000), otherChars = chars.clone();
            int[] ints = ints(end), otherInts = ints.clone();
            long[] longs = Sweep.RANDOM.longs(end).toArray(), otherLongs = longs.clone();
            double[] doubles = new double[end], otherDoubles = new double[end];
            long sum = 0;
            for (int place : Sweep.places(length)) {
                int at = offset + place;
                sum = Sweep.mix(sum, Arrays.mismatch(chars, offset, end, otherChars, offset, end) + (Arrays.equals(chars, otherChars) ? 1 << 20 : 0));
                sum = Sweep.mix(sum, Arrays.mismatch(ints, offset, end, otherInts, offset, end) + (Arrays.equals(ints, otherInts) ? 1 << 20 : 0));
                sum = Sweep.mix(sum, Arrays.mismatch(longs, otherLongs) + (Arrays.equals(longs, otherLongs) ? 1 << 20 : 0));
                sum = Sweep.mix(sum, Arrays.mismatch(doubles, offset, end, otherDoubles, offset, end));
                if (at == end) break;
                otherChars = chars.clone();
                otherInts = ints.clone();
                otherLongs = longs.clone();
                otherChars[at] ^= 0x100;
                otherInts[at] ^= 1 << 31;
                otherLongs[at] ^= 1L << 63;
                doubles[at] = Double.NaN;
                otherDoubles[at] = place % 2 == 0 ? Double.longBitsToDouble(-1) : -0.0;
            }
            return sum;
        });
    }

    static void hashing() throws Exception {
        Sweep.run("hash", (offset, length) -> {
            char[] chars = Sweep.chars(length, 0, 0x10000);
            short[] shorts = new short[length];
            for (int i = 0; i < length; i++) shorts[i] = (short) chars[i];
            long sum = Sweep.mix(Arrays.hashCode(Sweep.bytes(length)), Arrays.hashCode(chars));
            sum = Sweep.mix(sum, Arrays.hashCode(shorts));
            sum = Sweep.mix(sum, new java.math.BigInteger(1, Sweep.bytes(4 * length)).hashCode());
            return Sweep.mix(sum, Arrays.hashCode(ints(length)));
        });
    }

    static void filling() throws Exception {
        Sweep.run("fill", (offset, length) -> {
            int end = offset + length, size = end + offset;
            byte[] bytes = new byte[size];
            char[] chars = new char[size];
            float[] floats = new float[size];
            long[] longs = new long[size];
            Number[] numbers = new Number[size];
            long value = Sweep.RANDOM.nextLong(), sum = 0;
            Arrays.fill(bytes, (byte) ~value);
            Arrays.fill(chars, (char) ~value);
            Arrays.fill(floats, ~value);
            Arrays.fill(longs, ~value);
            Arrays.fill(numbers, length % 2 == 0 ? null : length);
            Arrays.fill(bytes, offset, end, (byte) value);
            Arrays.fill(chars, offset, end, (char) value);
            Arrays.fill(floats, offset, end, value);
            Arrays.fill(longs, offset, end, value);
            Arrays.fill(numbers, offset, end, value);
            for (int i = 0; i < size; i++) {
                sum = Sweep.mix(sum, bytes[i] + 3 * chars[i] + 5L * Float.floatToIntBits(floats[i]) + longs[i]);
                sum = Sweep.mix(sum, numbers[i] == null ? 0 : numbers[i].longValue());
            }
            return sum;
        });
        Object[] old = new Object[3000];
        System.gc();
        Arrays.fill(old, 700, 2900, new StringBuilder("young"));
        for (int i = 0; i < 3000; i++) old[0] = new byte[30_000];
        Report.show("filled into an old array", old[699], old[700], old[1800], old[2899], old[2900]);
    }

    static void copying() throws Exception {
        Sweep.run("copy", (offset, length) -> {
            int size = 3 * length, distance = 1 + 5 * offset;
            byte[] bytes = Sweep.bytes(size + 100), other = new byte[size + 100];
            System.arraycopy(bytes, 1, other, offset, size);
            System.arraycopy(bytes, offset, bytes, offset + distance, size);
            System.arraycopy(other, distance, other, 0, size);
            return Sweep.mix(Sweep.sum(bytes.clone()), Sweep.sum(other));
        });
    }

    static void declining() {
        byte[] bytes = new byte[40], huge = new byte[9 << 20];
        Report.thrown("null", () -> Arrays.fill((byte[]) null, (byte) 1));
        Report.thrown("backwards", () -> Arrays.fill(bytes, 5, 4, (byte) 1));
        Report.thrown("before", () -> Arrays.fill(bytes, -1, 4, (byte) 1));
        Report.thrown("beyond", () -> Arrays.fill(bytes, 1, 41, (byte) 1));
        Report.thrown("wrapping", () -> Arrays.fill(bytes, Integer.MAX_VALUE, Integer.MIN_VALUE, (byte) 1));
        Report.thrown("wrong type", () -> Arrays.fill(new Number[2], "text"));
        Report.thrown("wrong type, no elements", () -> Arrays.fill(new Number[0], "text"));
        Report.show("nulls", Arrays.equals(bytes, null), Arrays.equals((byte[]) null, null), Arrays.hashCode((byte[]) null), Sweep.sum(bytes));
        Arrays.fill(huge, (byte) 3);
        Report.show("huge", huge[0], huge[huge.length - 1]);
    }
}
