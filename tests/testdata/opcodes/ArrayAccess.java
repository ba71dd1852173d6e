// uses: Report
/** Creation, loads and stores for each kind of array, with neighbours left untouched. */
public class ArrayAccess {
    static int trace(int value) {
        Report.show("evaluated", value);
        return value;
    }

    static void elements(int length) {
        boolean[] z = new boolean[length];
        byte[] b = new byte[length];
        char[] c = new char[length];
        short[] s = new short[length];
        int[] i = new int[length];
        long[] j = new long[length];
        float[] f = new float[length];
        double[] d = new double[length];
        String[] a = new String[length];
        for (int k = length - 1; k >= 0; k -= 2) {
            z[k] ^= true;
            b[k] -= 100 + k;
            c[k] -= 200 + k;
            s[k] -= 300 + k;
            i[k]--;
            j[k] = --j[k] << 33;
            f[k] += 0.5f;
            d[k] = d[k]++ - 0.25;
            a[k] = "set";
            Report.show("widened", b[k] + 0, c[k] + 0, s[k] + 0, (long) i[k]);
        }
        Report.show("elements", z, b, c, s, i, j, f, d, a);
    }

    public static void main(String[] args) {
        for (int length : new int[] {0, 1, 2, 3, 7, 8, 9}) elements(length);

        int[][][] cube = new int[trace(2)][trace(3)][trace(1)];
        cube[1][2][0] = 5;
        Report.show("cube", cube, cube[0] != cube[1], cube.getClass(), cube[0][0].getClass());
        Report.show("partial", new long[2][2][], new String[1][][].getClass());
        Report.show("empty dimension", new double[2][0][3], new Object[0][5], new byte[1][1][1][1][1][1][2]);
        Report.show("reflective", java.lang.reflect.Array.newInstance(char[].class, 1, 2),
                java.lang.reflect.Array.newInstance(int.class, new int[255]).getClass().getName().length());

        int[] order = {0, 1, 2};
        int index = 0;
        order[index++] = order[index = 2] + index;
        order[order[1]] += order[1] = 9;
        Report.show("order", order, index);

        // Bigger than any region or allocation buffer.
        long[] big = new long[3_000_000];
        big[big.length - 1] = -1;
        System.gc();
        long sum = 0;
        for (int k = big.length - 1; k >= 0; k -= 511) sum += big[k];
        Report.show("big", big.length, sum);
    }
}
