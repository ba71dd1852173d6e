// flags: -Xbatch
import java.util.ArrayList;
import java.util.List;

/** String.equals around the length that optimized code compares in line, with one character changed at each place. */
public class ShortStrings {
    static int equal(String a, String b) { return a.equals(b) ? 1 : 0; }
    static int isZeros(String s) { return new String(new byte[4], 0).equals(s) ? 1 : 0; }

    public static void main(String[] args) {
        List<String> strings = new ArrayList<>(List.of("\0\0\0\0", "\0\0\0"));
        for (int length = 0; length <= 18; length++) {
            for (int changed = -2; changed < length; changed++) {
                char[] text = "abcdefghijklmnopqrstuvwxyz".substring(0, length).toCharArray();
                if (changed >= 0) text[changed] ^= length % 5 == 4 ? 0x100 : 0x80;
                strings.add(new String(text));
            }
            if (length % 6 == 0) System.gc(); // so that headers differ
        }
        for (int round = 0; round < 2; round++) {
            long sum = 0;
            for (String a : strings) {
                for (String b : strings) sum = sum * 3 + equal(a, b) + 2 * isZeros(b);
            }
            System.out.println(sum);
        }
    }
}
