// core
// uses: Report
import java.lang.reflect.Array;
import java.util.Arrays;

/** What the compiler does without the library's own code: constant divisors, array copies, clones and hashes. */
public class Routines {
    static class Twin implements Cloneable {
        byte small = 3;
        long wide = -4;
        Object held = "held";

        Twin copy() throws CloneNotSupportedException { return (Twin) clone(); }
    }

    static long divide(int x) { return x / 2 + 3L * (x % 2) + x / 3 + x % 7 + x / 1024 + x % 1009 + x / 0x7fffffff + x % 0x40000001 + x / -1 + x % -5 + x / 1; }

    static long divide(long x) { return x / 2 + 3L * (x % 2) + x / 3 + x % 7 + x / 1024 + x % 1009 + x / 0x7fffffff + x % 0x40000001 + x / -1 + x % -5 + x / (1L << 40); }

    static void divisions() {
        long sum = 0;
        for (int shift = 0; shift < 64; shift++) {
            for (long near = -9; near <= 9; near++) {
                long x = (1L << shift) + near;
                sum = sum * 31 + divide(x) + 3 * divide(-x) + 5 * divide((int) x) + 7 * divide((int) -x);
            }
        }
        Report.show("divisions", sum);
    }

    static void copies() {
        int hash = 0;
        for (int length = 0; length < 100; length++) {
            for (int distance = -35; distance <= 35; distance += 1 + Math.abs(distance) / 3) {
                byte[] bytes = new byte[180];
                long[] longs = new long[180];
                Integer[] boxes = new Integer[180];
                for (int i = 0; i < bytes.length; i++) longs[i] = boxes[i] = (int) (bytes[i] = (byte) i);
                for (Object array : new Object[] {bytes, longs, boxes}) System.arraycopy(array, 40, array, 40 + distance, length);
                Object[] wider = new Number[length];
                System.arraycopy(boxes, 1, wider, 0, length);
                hash = hash * 31 + Arrays.deepHashCode(new Object[] {bytes.clone(), longs.clone(), boxes.clone(), Arrays.copyOf(wider, length + 1).clone()});
            }
        }
        Report.show("copies", hash);
        Object[] mixed = {"a", null, new StringBuilder("b"), 7, 1L << 60, new int[0], "c"};
        for (Object[] narrower : new Object[][] {new String[7], new CharSequence[7], new Comparable<?>[7], new java.io.Serializable[7], new Number[7]}) {
            for (int from : new int[] {0, 3}) {
                Report.thrownType("narrowing", () -> System.arraycopy(mixed, from, narrower, from, 7 - from));
                Report.show("narrowed", (Object) narrower);
            }
            Report.thrownType("narrowing range", () -> System.arraycopy(mixed, 6, narrower, 0, 2));
        }
        int[] ints = new int[4];
        for (int[] c : new int[][] {{-1, 0, 1}, {0, -1, 1}, {0, 0, -1}, {4, 0, 1}, {0, 3, 2}, {5, 0, 0}, {4, 4, 0}, {1, 1, Integer.MAX_VALUE}}) {
            Report.thrownType("range", () -> System.arraycopy(ints, c[0], ints, c[1], c[2]));
        }
        for (Object other : new Object[] {new float[4], "text", 1, null, new Object[4]}) {
            Report.thrownType("from", () -> System.arraycopy(other, 0, ints, 0, 1));
            Report.thrownType("to", () -> System.arraycopy(ints, 0, other, 0, 1));
        }
    }

    static void objects() throws Exception {
        Object[] objects = {new Object(), new Twin(), new byte[3], new byte[8], new long[1], "text", 7};
        int[] hashes = Arrays.stream(objects).mapToInt(System::identityHashCode).toArray();
        int changed = 0, sum = 0;
        for (int turn = 0; turn < 400; turn++) {
            if (turn == 200) System.gc();
            for (int i = 0; i < objects.length; i++) changed += System.identityHashCode(objects[i]) == hashes[i] ? 0 : 1;
            Twin twin = ((Twin) objects[1]).copy();
            int[][] grid = new int[turn % 5][turn % 3];
            for (int[] row : grid) Arrays.fill(row, ++sum);
            sum += twin.small + twin.wide + twin.held.hashCode() + Arrays.deepHashCode(grid) + Array.getLength(Array.newInstance(Twin.class, turn));
            for (Class<?> c : new Class<?>[] {Object.class, int.class, Twin.class, Integer.class, Runnable.class, Integer[].class}) {
                sum = sum * 31 + String.valueOf(c.getSuperclass()).length();
            }
        }
        Report.show("objects", changed, sum, System.identityHashCode(null));
    }

    public static void main(String[] args) throws Exception {
        divisions();
        copies();
        objects();
    }
}
