// flags: -Xbatch
import java.util.Arrays;

/** System.arraycopy of numbers around the size that optimized code moves in line, with overlaps, and with bad arguments at last. */
public class ShortCopies {
    static int bytes(byte[] a, int from, byte[] b, int to, int n) { int old = b[3]; System.arraycopy(a, from, b, to, n); return old + b[3]; }
    static int flags(boolean[] a, int from, int to, int n) { boolean old = a[3]; System.arraycopy(a, from, a, to, n); return old == a[3] ? 1 : 2; }
    static int chars(char[] a, int from, int to, int n) { int old = a[3]; System.arraycopy(a, from, a, to, n); return old + a[3]; }
    static int ints(int[] a, int from, int to, int n) { System.arraycopy(a, from, a, to, n & 7); return a[3]; }
    static double doubles(double[] a, int from, int to, int n) { System.arraycopy(a, from, a, to, n); return a[3]; }

    static long fixed(long[] a, int to) {
        long[] fresh = new long[4];
        fresh[1] = 5;
        System.arraycopy(a, 2, fresh, 0, 3);
        System.arraycopy(fresh, 0, a, to, 4);
        return fresh[1] + fresh[3];
    }

    public static void main(String[] args) {
        byte[] bytes = new byte[64], more = new byte[64];
        boolean[] flags = new boolean[64];
        char[] chars = new char[64];
        int[] ints = new int[64];
        double[] doubles = new double[64];
        long[] longs = new long[64];
        long sum = 0;
        for (int i = 0; i < 30_000; i++) {
            int from = i % 23, to = i % 19, n = i % 41, at = i * 7 % 59;
            longs[at] = ints[at] = chars[at] = (char) (i * 77);
            doubles[at] = bytes[at] = (byte) i;
            flags[at] = i % 3 == 0;
            sum = sum * 31 + bytes(bytes, from, i % 2 == 0 ? bytes : more, to, n) + flags(flags, from, to, n) + chars(chars, from, to, n % 19)
                    + ints(ints, from, to, n) + (long) doubles(doubles, from, to, n % 6) + fixed(longs, to);
            if (i % 16 == 0) {
                sum += Arrays.hashCode(bytes) + Arrays.hashCode(more) + Arrays.hashCode(flags) + Arrays.hashCode(chars) + Arrays.hashCode(ints)
                        + Arrays.hashCode(doubles) + Arrays.hashCode(longs);
            }
        }
        System.out.println(sum + " " + bytes(bytes, 64, more, 64, 0) + " " + bytes(bytes, 32, more, 32, 32));
        Runnable[] faults = {
            () -> bytes(null, 0, more, 0, 0), () -> flags(flags, -1, 0, 2), () -> chars(chars, 0, 61, 4), () -> ints(ints, Integer.MAX_VALUE, 0, 2),
            () -> doubles(doubles, 0, 0, -1), () -> doubles(doubles, 65, 0, 0), () -> fixed(longs, -2),
        };
        for (Runnable fault : faults) {
            try {
                fault.run();
                System.out.println("no exception");
            } catch (RuntimeException e) {
                System.out.println(e);
            }
        }
    }
}
