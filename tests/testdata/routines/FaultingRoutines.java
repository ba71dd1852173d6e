// not-emulated
// tare-only
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.*;
import java.util.zip.*;

/** HotSpot does not survive all of these, and qemu-user does not pass on the address of the fault. */
public class FaultingRoutines {
    public static void main(String[] args) throws Exception {
        Path path = Files.write(Path.of("mapped"), new byte[8192]);
        try (FileChannel channel = FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            ByteBuffer mapped = channel.map(FileChannel.MapMode.READ_ONLY, 0, 8192).slice(5000, 100), zeroes = ByteBuffer.allocate(100);
            Runnable[] reads = {
                () -> new CRC32().update(mapped.clear()), () -> new CRC32C().update(mapped.clear()), () -> new Adler32().update(mapped.clear()),
                () -> mapped.clear().position(1).mismatch(zeroes),
            };
            for (int i = 0; i < 200; i++) for (Runnable read : reads) read.run();
            channel.truncate(0);
            int errors = 0;
            for (Runnable read : reads) {
                try {
                    read.run();
                } catch (InternalError e) {
                    errors++;
                }
            }
            System.out.println(errors); // expect: 4
        }
    }
}
