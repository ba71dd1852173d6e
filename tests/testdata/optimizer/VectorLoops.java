// uses: Report
// flags: -Xbatch
// modes: -int
// variant: -XX:UseAVX=0
import java.util.Arrays;
import java.util.Random;

/** Loops that are done several elements at a time, at every length, and over arrays that overlap. */
public class VectorLoops {
    static void scale(int[] to, int[] from, int n, int k) { for (int i = 0; i < n; i++) to[i] += k * from[i] - (from[i] >> 3 ^ from[i] >>> 7); }

    static void shift(int[] to, int[] from, int n, int by) { for (int i = 0; i < n; i++) to[i + by] = from[i] + 1; }

    static void carry(int[] a, int n) { for (int i = 1; i < n; i++) a[i] += a[i - 1]; }

    static void mix(long[] a, int[] b, int n) { for (int i = 0; i < n; i++) a[i] = (a[i] << 5 | a[i] >>> 59) - b[i]; }

    static void real(double[] a, float[] b, int[] c, int n, double k) { for (int i = 0; i < n; i++) a[i] = Math.sqrt(c[i] & 0xffff) * k - b[i] / 3.0; }

    static void single(float[] a, int[] b, double[] c, int n) { for (int i = 0; i < n; i++) a[i] = (float) c[i] * 0.5f + b[i]; }

    static void narrow(byte[] a, short[] b, char[] c, int n) {
        for (int i = 0; i < n; i++) {
            a[i] = (byte) (b[i] + c[i] >> 2);
            c[i] = (char) (a[i] * 301);
        }
    }

    static void narrowLanes(byte[] a, short[] b, long[] c, int n) {
        for (int i = 0; i < n; i++) {
            c[i] += a[i];
            a[i] ^= 0x55;
            b[i] -= 3;
        }
    }

    static long sum(int[] a, int from, int n) {
        long sum = 7;
        for (int i = from; i < n; i++) sum += a[i];
        return sum;
    }

    static int dot(byte[] a, short[] b, int n) {
        int sum = -1;
        for (int i = 0; i < n; i++) sum += a[i] * b[i];
        return sum;
    }

    static int largest(int[] a, int n, int start) {
        for (int i = 0; i < n; i++) start = Math.max(start, Math.min(a[i], 1 << 30));
        return start;
    }

    static long parity(long[] a, int n) {
        long bits = 5;
        for (int i = 0; i < n; i++) bits ^= a[i];
        return bits;
    }

    public static void main(String[] args) {
        final int size = 90;
        Random random = new Random(1);
        int[] ints = random.ints(size).toArray(), others = random.ints(size).toArray();
        long[] longs = random.longs(size).toArray();
        double[] doubles = new double[size];
        float[] floats = new float[size];
        byte[] bytes = new byte[size];
        short[] shorts = new short[size];
        char[] chars = new char[size];
        random.nextBytes(bytes);
        long total = 0;
        for (int round = 0; round < 12_000; round++) {
            int n = round % (size - 8);
            scale(ints, round % 3 == 0 ? ints : others, n, round);
            shift(others, round % 2 == 0 ? ints : others, n, round % 9);
            carry(ints, n);
            mix(longs, ints, n);
            real(doubles, floats, ints, n, round);
            single(floats, others, doubles, n);
            narrow(bytes, shorts, chars, n);
            narrowLanes(bytes, shorts, longs, n);
            total = total * 31 + sum(ints, round % 5, n) + dot(bytes, shorts, n) + largest(ints, n, -round) + parity(longs, n);
            total += Arrays.hashCode(floats) + Arrays.hashCode(doubles) + Arrays.hashCode(chars) + Arrays.hashCode(others);
        }
        Report.show("total", total);
        Report.thrown("too long", () -> scale(ints, others, size + 1, 3));
        Report.show("done up to the end", Arrays.hashCode(ints));
    }
}
