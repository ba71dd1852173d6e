// modes: -stress
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Method;

/** Hot code knows who calls a caller-sensitive method, and makes arrays of arrays by itself. */
public class CallersAndMatrices {
    static class Other {
        static Class<?> who() { return MethodHandles.lookup().lookupClass(); }
    }

    static int secret(int n) { return n + 1; }

    static int corners(int rows, int columns) {
        long[][] longs = new long[rows][columns];
        String[][][] open = new String[rows][columns][];
        if (rows > 0 && columns > 0) longs[rows - 1][columns - 1] = longs[0][0] + 5;
        int sum = longs.length;
        for (long[] row : longs) for (long cell : row) sum += cell + 1;
        for (String[][] row : open) sum += row.length;
        return sum;
    }

    public static void main(String[] args) throws Exception {
        Method secret = CallersAndMatrices.class.getDeclaredMethod("secret", int.class), lookup = MethodHandles.class.getMethod("lookup");
        Method closed = String.class.getDeclaredMethod("isLatin1");
        long right = 0, refused = 0, sum = 0;
        for (int i = 0; i < 60_000; i++) {
            if (Other.who() == Other.class && MethodHandles.lookup().lookupClass() == CallersAndMatrices.class) right++;
            if (((MethodHandles.Lookup) lookup.invoke(null)).lookupClass() == CallersAndMatrices.class) right++;
            try {
                sum += (Integer) (i % 10_000 == 9_999 ? closed : secret).invoke("", i % 10_000 == 9_999 ? new Object[0] : new Object[] {i});
                sum += corners(i % 20_000 == 19_998 ? -1 : i % 5, i == 50_000 ? 70_000 : i % 7);
            } catch (IllegalAccessException | NegativeArraySizeException e) {
                refused++;
            }
        }
        System.out.println(right + " " + refused + " " + sum);
    }
}
