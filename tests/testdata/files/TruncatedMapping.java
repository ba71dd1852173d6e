// uses: Report
// not-emulated
import java.io.RandomAccessFile;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;

/** Touching a mapping whose file has shrunk is an error that the program can catch. qemu-user does not pass on the address of the fault. */
public class TruncatedMapping {
    public static void main(String[] args) throws Exception {
        try (var file = new RandomAccessFile("shrinking", "rw")) {
            MappedByteBuffer mapped = file.getChannel().map(FileChannel.MapMode.READ_WRITE, 0, 1 << 16);
            file.setLength(0);
            touch("read", () -> mapped.getLong(8192));
            touch("write", () -> mapped.putInt(8192, 1));
            touch("copy", () -> mapped.get(new byte[9000]));
        }
    }

    static void touch(String label, Report.Action access) {
        Report.thrownType(label, () -> {
            access.run();
            Thread.sleep(1); // HotSpot throws only when it next leaves the VM
        });
    }
}
