// uses: Report
import java.lang.reflect.Array;
import java.util.Arrays;

/** System.arraycopy with overlaps, partial failures and bad arguments, and clone. */
public class Copying {
    static class Sheep implements Cloneable {
        byte age = 3;
        long wool = 1L << 40;
        Object name = new StringBuilder("Dolly");
        @Override public Sheep clone() throws CloneNotSupportedException { return (Sheep) super.clone(); }
    }

    static class Lamb extends Sheep { short weight = -2; }

    static void overlaps(Class<?> element) {
        int digest = 0;
        Object pattern = Array.newInstance(element, 90);
        for (int i = 0; i < 90; i++) Array.set(pattern, i, element == char.class ? (Object) (char) i : element == boolean.class ? (Object) (i % 3 == 0) : (Object) (byte) i);
        for (int length : new int[] {0, 1, 2, 3, 4, 7, 8, 9, 15, 16, 17, 31, 33, 65}) {
            for (int to : new int[] {0, 2, 3, 4, 11, 90 - length}) {
                Object array = Array.newInstance(element, 90);
                System.arraycopy(pattern, 0, array, 0, 90);
                System.arraycopy(array, 3, array, to, length);
                digest = digest * 31 + Arrays.deepHashCode(new Object[] {array});
            }
        }
        Report.show(element.getName(), digest);
    }

    static void refuse(Object from, int start, Object to, int at, int length) {
        Report.thrown("arraycopy", () -> System.arraycopy(from, start, to, at, length));
    }

    public static void main(String[] args) throws Exception {
        for (Class<?> element : new Class<?>[] {boolean.class, byte.class, char.class, short.class, int.class, long.class, float.class, double.class, Object.class}) {
            overlaps(element);
        }
        int[] ints = new int[4];
        refuse(ints, 0, null, 0, 0);
        refuse("text", 0, ints, 0, 0);
        refuse(ints, 0, "text", 0, 0);
        refuse(ints, 0, new long[4], 0, 0);
        refuse(ints, 0, new Object[4], 0, 0);
        refuse(new Object[4], 0, ints, 0, 0);
        refuse(ints, -1, ints, 0, 1);
        refuse(ints, 0, ints, -1, 1);
        refuse(ints, 0, ints, 0, -1);
        refuse(ints, 2, ints, 0, 3);
        refuse(new String[4], 0, new Object[4], 2, 3);
        refuse(ints, 4, ints, 4, 0);
        refuse(ints, 5, ints, 0, 0);
        refuse(ints, Integer.MAX_VALUE, ints, 0, Integer.MAX_VALUE);

        String[] strings = {"-", "-", "-", "-"};
        Report.thrownType("stops at the first misfit", () -> System.arraycopy(new Object[] {"a", null, 3, "d"}, 0, strings, 0, 4));
        Report.show("copied so far", (Object) strings);
        Report.thrownType("nulls fit anywhere", () -> System.arraycopy(new Integer[2], 0, strings, 0, 2));
        Report.thrownType("copyOf", () -> Arrays.copyOf(new Object[] {1}, 1, String[].class));
        Report.show("copyOf", Arrays.copyOf(strings, 5), Arrays.copyOfRange(new Object[] {1, 2L, 3f}, 1, 4, Number[].class));

        int[][] grid = {{1}, {2, 3}};
        int[][] shallow = grid.clone();
        Report.show("array clone", shallow, shallow != grid, shallow[1] == grid[1], new byte[] {1, 2, 3}.clone(), new long[0].clone(), strings.clone().getClass());
        Lamb lamb = new Lamb(), twin;
        int hash = lamb.hashCode();
        System.gc();
        synchronized (lamb) {
            twin = (Lamb) lamb.clone();
            Report.show("a clone is not locked", Thread.holdsLock(twin));
        }
        int sameHash = 0;
        for (int i = 0; i < 20; i++) sameHash += lamb.clone().hashCode() == hash ? 1 : 0;
        System.gc();
        Report.show("object clone", twin.age, twin.wool, twin.weight, twin.name == lamb.name, sameHash < 2);
    }
}
