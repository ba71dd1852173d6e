// uses: Report
import java.nio.charset.StandardCharsets;

/** Concatenation, constants in modified UTF-8, and the string methods that a VM replaces, in both of String's codings. */
public class Strings {
    static void concatenation(boolean z, byte b, char c, short s, int i, long j, float f, double d, Object none) {
        Object nullText = new Object() { @Override public String toString() { return null; } };
        System.out.println("" + z + b + c + s + i + j + f + d + none + nullText);
        System.out.println(i + j + "|" + i + j + '|' + (char) (c + 1) + (c + 1));
        // The recipe of an indy concatenation uses these two characters as markers.
        Report.show("markers", ("\1" + i + "\2").chars().toArray());
        String text = null;
        text += d;
        text += '€';
        Report.show("compound", text, text.length());
    }

    static void searches(char filler, char odd) {
        int digest = 0;
        for (int length = 0; length < 70; length++) {
            String plain = String.valueOf(filler).repeat(length);
            for (int at = 0; at < length; at += 1 + length / 8) {
                char[] chars = plain.toCharArray();
                chars[at] = odd;
                String text = new String(chars);
                int[] results = {text.indexOf(odd), text.lastIndexOf(odd), text.indexOf(odd + String.valueOf(filler)), text.compareTo(plain),
                    plain.compareTo(text + odd), text.hashCode(), text.equals(plain) ? 1 : 0, text.equals(new String(chars)) ? 1 : 0,
                    java.util.Arrays.mismatch(chars, plain.toCharArray()), java.util.Arrays.hashCode(text.getBytes(StandardCharsets.ISO_8859_1)),
                    new String(text.getBytes(StandardCharsets.UTF_8), StandardCharsets.UTF_8).hashCode(), (text + '€').hashCode()};
                digest = digest * 31 + java.util.Arrays.hashCode(results);
            }
        }
        Report.show("searches", filler, odd, digest);
    }

    static int größe𝒳() { return 1; }

    public static void main(String[] args) throws Exception {
        concatenation(true, Byte.MIN_VALUE, 'é', Short.MIN_VALUE, Integer.MIN_VALUE, Long.MIN_VALUE, 1e10f, -0d, null);
        Report.show("constants", "\0\177\200\377\u0100\u07ff\u0800\uffff\ud83d\ude00\udc00\ud800".chars().toArray(), "é".equals(String.valueOf((char) 0xe9)));
        Report.show("names", Strings.class.getDeclaredMethod("größe𝒳").getName(), größe𝒳());
        searches('a', 'b');
        searches('a', 'é');
        searches('a', '€');
        searches('€', '\u20ad');
        Report.show("library", "Straße".toUpperCase(), " a b ".strip().replace(" ", "--"), "a,b,,c".split(","),
                "x12y345".replaceAll("(\\d+)", "<$1>"), String.format("%5d|%-4s|%.3f|%x", 42, "ab", Math.PI, -1L), Double.parseDouble("1e-320"),
                new java.math.BigInteger("123456789").pow(30).mod(java.math.BigInteger.TEN.pow(40).add(java.math.BigInteger.ONE)));
    }
}
