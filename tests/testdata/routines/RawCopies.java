import java.nio.ByteBuffer;
import java.util.zip.CRC32;

/** Bulk transfers of direct buffers, at every short length and alignment, overlapping or not. */
public class RawCopies {
    public static void main(String[] args) {
        ByteBuffer direct = ByteBuffer.allocateDirect(2400);
        byte[] source = new byte[1200], target = new byte[1200];
        for (int i = 0; i < source.length; i++) source[i] = (byte) (i * 31 + i / 7);
        CRC32 sum = new CRC32();
        for (int length = 0; length < 1100; length += length < 70 ? 1 : 53) {
            for (int at = 0; at < 40; at++) {
                direct.put(at, source, at % 5, length);
                direct.put(at * 3, direct, 20, length);
                direct.put(1200 + at, direct, at % 3, length);
                direct.get(1199 + at, target, at % 7, length);
                sum.update(target);
                sum.update(direct.duplicate());
            }
            System.out.println(length + " " + sum.getValue());
        }
    }
}
