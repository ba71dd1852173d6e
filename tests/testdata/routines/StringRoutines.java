// uses: Sweep Report
// variant: -XX:UseAVX=0
// variant: -XX:UseSSE=2
// modes: -stress
import static java.nio.charset.StandardCharsets.*;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;

public class StringRoutines {
    public static void main(String[] args) throws Exception {
        for (int least : new int[] {0xe0, 0x61e0}) {
            comparing(least);
            searching(least);
        }
        coding();
        String text = "a".repeat(20_000), word = "a".repeat(300) + "ba";
        Report.show("quadratic", text.indexOf(word), (text + word).indexOf(word));
        Report.show("beyond", text.indexOf('a', 20_001), text.indexOf("a", 20_001), text.indexOf("", 5), text.indexOf(0x161), text.indexOf(-159));
        Report.thrownType("short target", () -> text.getChars(0, 40, new char[39], 0));
    }

    static void comparing(int least) throws Exception {
        Sweep.run("compare", (offset, length) -> {
            char[] chars = Sweep.chars(length + offset, least, 16);
            String text = new String(chars, 0, length), longer = new String(chars);
            long sum = Sweep.mix(text.hashCode(), text.compareTo(longer) + 100 * longer.compareTo(text));
            for (int at : Sweep.places(length)) {
                char[] changed = chars.clone();
                if (at < length) changed[at] ^= least > 0xff && at % 2 == 0 ? 0x8000 : 0x80;
                String other = new String(changed, 0, length);
                sum = Sweep.mix(sum, 2 * other.compareTo(longer) + (text.equals(other) ? 1 : 0));
            }
            return sum;
        });
    }

    static void searching(int least) throws Exception {
        Sweep.run("index of a char", (offset, length) -> {
            long sum = 0;
            for (int at : Sweep.places(length)) {
                char[] chars = Sweep.chars(offset + length, least, 16);
                char wanted = (char) (least > 0xff ? 0xe161 : 0x80); // its bytes are there, but across two chars
                if (offset > 0) chars[offset - 1] = wanted;
                if (at < length) chars[offset + at] = wanted;
                sum = Sweep.mix(sum, new String(chars).indexOf(wanted, offset));
            }
            return sum;
        });
        Sweep.run("index of a string", (offset, length) -> {
            char[] chars = Sweep.chars(offset + length, 0xe0, 3);
            if (chars.length > 0) chars[chars.length / 3] = (char) least;
            String text = new String(chars);
            StringBuilder builder = new StringBuilder(text).append(text);
            builder.setLength(text.length());
            long sum = 0;
            for (int at : Sweep.places(length)) {
                String word = text.substring(offset + at, Math.min(offset + at + 1 + Sweep.RANDOM.nextInt(12), chars.length));
                sum = Sweep.mix(sum, text.indexOf(word) + 5000 * text.indexOf(word, offset));
                sum = Sweep.mix(sum, builder.indexOf(word + '\u00e1', offset));
            }
            return sum;
        });
    }

    static void coding() throws Exception {
        Sweep.run("compress and encode", (offset, length) -> {
            long sum = 0;
            int turn = length;
            for (int at : Sweep.places(length)) {
                char[] chars = Sweep.chars(offset + length + 1, 0, 0x80);
                chars[offset + at] = "\u0080\u00ff\u0100\u7fff\u8000\uffff\u007f".charAt(turn++ % 7);
                String text = new String(chars, offset, length);
                sum = Sweep.mix(sum, Sweep.sum(text) + Sweep.sum(text.getBytes(ISO_8859_1)) + Sweep.sum(text.getBytes(UTF_8)));
                sum = Sweep.mix(sum, Sweep.sum(('\u0100' + text).substring(1)));
                for (Charset charset : new Charset[] {ISO_8859_1, US_ASCII}) {
                    ByteBuffer out = ByteBuffer.allocate(length + 9).position(offset % 8);
                    charset.newEncoder().encode(CharBuffer.wrap(chars, offset, length), out, true);
                    sum = Sweep.mix(sum, Sweep.sum(out.array()) + out.position());
                }
            }
            return sum;
        });
        Sweep.run("inflate and decode", (offset, length) -> {
            String latin1 = new String(Sweep.chars(offset + length, 0, 0x100)), wide = latin1 + '\u0100';
            char[] chars = new char[2 * length + 9];
            latin1.getChars(offset, offset + length, chars, 1);
            wide.getChars(offset, offset + length, chars, length + 3);
            long sum = Sweep.mix(Sweep.sum(chars), Sweep.sum(wide));
            for (int at : Sweep.places(length)) {
                byte[] bytes = new String(Sweep.chars(offset + length + 1, 0, 0x80)).getBytes(ISO_8859_1);
                if (offset > 0) bytes[offset - 1] = -1;
                bytes[offset + at] = -128;
                sum = Sweep.mix(sum, Sweep.sum(new String(bytes, offset, length, US_ASCII)));
            }
            return sum;
        });
    }
}
