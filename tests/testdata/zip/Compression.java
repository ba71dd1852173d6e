// uses: Report
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.*;
import java.util.zip.*;

/** Deflater gives zlib's very bytes, and Inflater its counts and faults. */
public class Compression {
    static final byte[] DATA = sample(300_000), OUT = new byte[400_000];

    /** Mixes noise, skewed bytes and repetitions. */
    static byte[] sample(int size) {
        byte[] data = new byte[size];
        long state = 1;
        for (int at = 0; at < size; ) {
            state = state * 6364136223846793005L + 1442695040888963407L;
            int dice = (int) (state >>> 33), length = Math.min(size - at, 3 + dice % (dice % 64 == 0 ? 600 : 9)), from = at - length - dice / 64 % 40_000;
            if (dice % 5 == 0 && from >= 0) {
                System.arraycopy(data, from, data, at, length);
                at += length;
            } else {
                data[at++] = (byte) (at / 50_000 == 2 ? dice >> 9 : Integer.numberOfTrailingZeros(dice >> 3) * 3 + dice % 3);
            }
        }
        return data;
    }

    public static void main(String[] args) throws Exception {
        checksums();
        for (int level = -1; level <= 9; level++) {
            for (int strategy = 0; strategy < 3; strategy++) whole(level, strategy, level == 0 ? 60_000 : DATA.length);
        }
        for (int size : new int[] {0, 1, 2, 3, 40, 1000}) whole(6, 0, size);
        for (int seed = 0; seed < 6; seed++) inPieces(new Random(seed), seed % 2 == 0);
        dictionaries();
        damage();
    }

    static long crc(byte[] bytes, int length) {
        CRC32 crc = new CRC32();
        crc.update(bytes, 0, length);
        return crc.getValue();
    }

    static void checksums() {
        for (Checksum sum : List.of(new CRC32(), new Adler32())) {
            sum.update(0x1fe);
            sum.update(DATA, 3, DATA.length - 5);
            sum.update(ByteBuffer.allocateDirect(DATA.length).put(DATA).position(7));
            Report.show("checksum", sum.getValue());
        }
    }

    static void whole(int level, int strategy, int size) throws Exception {
        Deflater deflater = new Deflater(level);
        deflater.setStrategy(strategy);
        deflater.setInput(DATA, 0, size);
        deflater.finish();
        int length = 0;
        while (!deflater.finished()) length += deflater.deflate(OUT, length, OUT.length - length);
        Inflater inflater = new Inflater();
        inflater.setInput(ByteBuffer.allocateDirect(length + 3).put(0, OUT, 0, length));
        ByteBuffer back = ByteBuffer.allocateDirect(size);
        Report.show("whole", level, strategy, length, crc(OUT, length), deflater.getAdler(), inflater.inflate(back), inflater.finished(),
                inflater.getRemaining(), inflater.getAdler(), back.flip().equals(ByteBuffer.wrap(DATA, 0, size)));
        deflater.end();
        inflater.end();
    }

    static void inPieces(Random random, boolean raw) throws Exception {
        Deflater deflater = new Deflater(raw ? 2 : 5, raw);
        var stream = new ByteArrayOutputStream();
        for (int at = 0; !deflater.finished(); ) {
            int size = Math.min(DATA.length - at, random.nextInt(20_000)), flush = new int[] {0, 0, 0, 2, 3}[random.nextInt(5)];
            if (random.nextInt(4) == 0) deflater.setLevel(raw ? 1 + random.nextInt(3) : 4 + random.nextInt(6));
            deflater.setInput(DATA, at, size);
            if ((at += size) == DATA.length) deflater.finish();
            for (int room = 2000 + random.nextInt(9000), n = room; n == room || !deflater.needsInput(); ) {
                stream.write(OUT, 0, n = deflater.deflate(OUT, 0, room, flush));
            }
        }
        byte[] packed = Arrays.copyOf(stream.toByteArray(), stream.size() + 9), back = new byte[DATA.length + 9000];
        Inflater inflater = new Inflater(raw);
        long counts = 0;
        while (!inflater.finished()) {
            int at = (int) inflater.getBytesRead();
            inflater.setInput(packed, at, Math.min(packed.length - at, random.nextInt(3000)));
            counts = 31 * counts + inflater.inflate(back, (int) inflater.getBytesWritten(), random.nextInt(5000)) + 7L * inflater.getRemaining();
        }
        Report.show("pieces", stream.size(), crc(packed, stream.size()), inflater.getBytesRead(), counts, inflater.getAdler(), deflater.getAdler(),
                Arrays.equals(DATA, Arrays.copyOf(back, DATA.length)));
    }

    static void dictionaries() throws Exception {
        Deflater deflater = new Deflater();
        for (int size : new int[] {500, 40_000}) {
            deflater.reset();
            deflater.setDictionary(DATA, 0, size);
            deflater.setInput(DATA, size - 300, 900);
            deflater.finish();
            int length = deflater.deflate(OUT);
            Inflater inflater = new Inflater();
            inflater.setInput(OUT, 0, length);
            byte[] back = new byte[900];
            Report.thrown("too early", () -> inflater.setDictionary(DATA));
            Report.show("asked", length, crc(OUT, length), inflater.inflate(back), inflater.needsDictionary(), inflater.getAdler(), inflater.getRemaining());
            Report.thrown("wrong", () -> inflater.setDictionary(DATA));
            inflater.setDictionary(ByteBuffer.allocateDirect(size).put(0, DATA, 0, size));
            Report.show("given", inflater.inflate(back), inflater.finished(), crc(back, 900));
        }
        deflater.reset();
        deflater.deflate(OUT);
        Report.thrown("too late", () -> deflater.setDictionary(DATA));
        Report.thrown("level", () -> new Deflater(10));
    }

    static void damage() {
        Deflater deflater = new Deflater();
        deflater.setInput(DATA, 0, 700);
        deflater.finish();
        int length = deflater.deflate(OUT);
        byte[] packed = Arrays.copyOf(OUT, length);
        Map<String, Long> outcomes = new TreeMap<>();
        Inflater inflater = new Inflater();
        for (int bit = 0; bit < 700; bit++) {
            byte[] damaged = packed.clone();
            damaged[bit / 8] ^= (byte) (1 << bit % 8);
            inflater.reset();
            inflater.setInput(damaged);
            String outcome = String.valueOf(Report.failureOf(() -> inflater.inflate(OUT)));
            outcomes.put(outcome, outcomes.getOrDefault(outcome, 0L) + bit + 1000 * inflater.getBytesRead() + 1_000_000 * inflater.getBytesWritten());
        }
        outcomes.forEach(Report::show);
    }
}
