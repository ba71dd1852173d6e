import java.util.SplittableRandom;

/** Runs a check at every length and offset around the widths of vectors, and prints one checksum for it. */
final class Sweep {
    private Sweep() {}

    interface Check { long at(int offset, int length) throws Exception; }

    static final SplittableRandom RANDOM = new SplittableRandom(1);
    private static final int[] LONGER = {159, 160, 161, 191, 192, 193, 255, 256, 257, 319, 320, 511, 1000, 4099};
    private static final int[] OFFSETS = {0, 1, 3, 8, 15};

    /** The short lengths come again at the end, because the first calls of a method are interpreted. */
    static void run(String label, Check check) throws Exception {
        long sum = 0;
        for (int offset : OFFSETS) {
            for (int length = 0; length <= 136; length++) sum = mix(sum, check.at(offset, length));
            for (int length : LONGER) sum = mix(sum, check.at(offset, length));
        }
        for (int length = 0; length <= 72; length++) sum = mix(sum, check.at(0, length));
        System.out.println(label + ": " + Long.toHexString(sum));
    }

    static long mix(long sum, long value) { return Long.rotateLeft(sum, 7) * 0x9E3779B97F4A7C15L + value; }

    /** Returns the places in a run at which a hit is worth trying; the length itself stands for none. */
    static int[] places(int length) {
        if (length == 0) return new int[] {0};
        return new int[] {0, length - 1, Math.max(length - 9, 0), RANDOM.nextInt(length), RANDOM.nextInt(length), length};
    }

    static byte[] bytes(int length) {
        byte[] bytes = new byte[length];
        RANDOM.nextBytes(bytes);
        return bytes;
    }

    /** Returns chars from a range. */
    static char[] chars(int length, int least, int count) {
        char[] chars = new char[length];
        for (int i = 0; i < length; i++) chars[i] = (char) (least + RANDOM.nextInt(count));
        return chars;
    }

    // These use no routine, so that a fault in one does not hide a fault in another.

    static long sum(byte[] values) {
        long sum = values.length;
        for (byte v : values) sum = mix(sum, v);
        return sum;
    }

    static long sum(char[] values) {
        long sum = values.length;
        for (char v : values) sum = mix(sum, v);
        return sum;
    }

    static long sum(String text) {
        long sum = text.length();
        for (int i = 0; i < text.length(); i++) sum = mix(sum, text.charAt(i));
        return sum;
    }
}
