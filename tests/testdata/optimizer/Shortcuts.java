// uses: Report
// flags: -Xbatch
// modes: -int -stress
/** Paths that skip a merge, first turns of loops that are copied, and nodes that merge into one instruction. */
public class Shortcuts {
    static final class Cell { int small; long large; Cell next; }

    static final int[] TABLE = new int[64];
    static final byte[] BYTES = new byte[256];

    static int find(int key) {
        for (int slot = key * 5 & 63, tries = 0; tries < 64; slot = slot + 1 & 63, tries++) {
            if (TABLE[slot] == key) return slot;
            if (TABLE[slot] == 0) return -1;
        }
        throw new IllegalStateException("full");
    }

    static Object nameOf(int key) {
        int slot = find(key);
        return slot < 0 ? null : slot % 2 == 0 ? "even" : (Object) slot;
    }

    static long search(int from, int to) {
        long sum = 0;
        for (int key = from; key < to; key++) {
            try {
                Object name = nameOf(key % 70 + 1);
                if (name != null) sum += name.hashCode();
                else sum *= 3;
                String text = key % 9 == 0 ? null : "text";
                if ((CharSequence) text == null) sum--;
            } catch (IllegalStateException e) {
                sum ^= key;
            }
        }
        return sum;
    }

    static long bits(int i, long l) {
        long sum = (i & ~(i >> 3)) + (~l & l * 7) + (i & i - 1) + (l - 1 & l) + (l + (l >> 9 << 3)) + ((i << 2) + (i >> 1)) + (BYTES[i & 255] & 0xff);
        for (int rest = i; rest != 0; rest &= rest - 1) sum += Integer.numberOfTrailingZeros(rest);
        return (i ^ (int) l) == 0 ? -sum : (int) (l & 0xff00000000L) == 0 ? sum + 1 : sum;
    }

    static int compare(Cell cell, int[] array, int n) {
        try {
            int result = cell.small < n ? 1 : 2;
            if (n * 3L <= cell.large) result += BYTES[n & 255];
            if (cell.next.small == 7) result *= 5;
            if (array.length > n) result += array[n];
            return n < 0 ? -result : result;
        } catch (NullPointerException | ArrayIndexOutOfBoundsException e) {
            return e.getClass().getName().length();
        }
    }

    public static void main(String[] args) {
        for (int i = 0; i < BYTES.length; i++) BYTES[i] = (byte) (i * 37);
        for (int filled = 0, key = 1; filled < 64; key++) {
            int slot = key * 5 & 63;
            while (TABLE[slot] != 0) slot = slot + 1 & 63;
            TABLE[slot] = key % 7 == 0 ? -key : key;
            if (++filled % 16 == 0) Report.show("search", search(0, 30_000), search(5, 500));
        }
        long sum = 0;
        for (int n = 0; n < 30_000; n++) sum = sum * 31 + bits(n * 0x9e3779b9, n % 5 == 0 ? n * 0x9e3779b9 : n * 0x9e3779b97f4a7c15L);
        Report.show("bits", sum, bits(0, 0), bits(Integer.MIN_VALUE, Long.MIN_VALUE), bits(-1, -1));
        int[] array = {3, 1, 4, 1, 5, 9, 2, 6};
        for (int n = 0; n < 60_000; n++) {
            Cell cell = new Cell();
            cell.small = n % 11 - 3;
            cell.large = n % 4 == 0 ? Long.MIN_VALUE : n % 23 + ((long) (n & 1) << 32);
            boolean late = n > 30_000;
            cell.next = late && n % 101 == 0 ? null : cell;
            sum = sum * 31 + compare(late && n % 103 == 0 ? null : cell, late && n % 107 == 0 ? null : array, late && n % 109 == 0 ? -2 : n % 13);
        }
        Report.show("compare", sum);
    }
}
