// uses: Sweep Report
// variant: -XX:UseAVX=0
import java.nio.ByteBuffer;
import java.util.*;

public class Base64Routines {
    public static void main(String[] args) throws Exception {
        check("basic", Base64.getEncoder(), Base64.getDecoder());
        check("URL", Base64.getUrlEncoder().withoutPadding(), Base64.getUrlDecoder());
        check("MIME", Base64.getMimeEncoder(), Base64.getMimeDecoder());
        for (int n = 0; n <= 6; n++) Report.show("RFC 4648", Base64.getEncoder().encodeToString("foobar".substring(0, n).getBytes()));
    }

    static void check(String label, Base64.Encoder encoder, Base64.Decoder decoder) throws Exception {
        Sweep.run(label, (offset, length) -> {
            byte[] plain = Sweep.bytes(offset + length), roomy = new byte[2 * plain.length + 40];
            ByteBuffer text = encoder.encode(ByteBuffer.wrap(plain, offset, length));
            long sum = Sweep.sum(text.array());
            if (!decoder.decode(text).equals(ByteBuffer.wrap(plain, offset, length))) throw new AssertionError(label + " " + length);
            sum = Sweep.mix(sum + encoder.encode(plain, roomy), Sweep.sum(roomy));
            byte[] shared = encoder.encode(plain);
            return Sweep.mix(sum + decoder.decode(shared, shared), Sweep.sum(shared));
        });
        long sum = 0;
        byte[] text = encoder.encode(Sweep.bytes(57));
        for (int at : new int[] {0, 15, 16, 31, 34, 63, 69, 75}) {
            for (int character = 0; character < 256; character++) {
                byte[] changed = text.clone();
                changed[at] = (byte) character;
                try {
                    sum = Sweep.mix(sum, Sweep.sum(decoder.decode(changed)));
                } catch (IllegalArgumentException e) {
                    sum = Sweep.mix(sum, Sweep.sum(e.getMessage()));
                }
            }
        }
        Report.show("every character", sum);
        Report.thrown("no room", () -> decoder.decode(text, new byte[56]));
    }
}
