// uses: Report
import java.io.*;
import java.util.*;

/** FileInputStream, FileOutputStream and RandomAccessFile. */
public class Streams {
    public static void main(String[] args) throws Exception {
        sequential();
        large();
        randomAccess();
        failures();
        System.err.close();
        try (var next = new FileOutputStream("next")) {
            Report.show("standard error keeps its number", new File("/proc/self/fd/2").getCanonicalPath(), next.getFD().valid());
        }
    }

    static void sequential() throws IOException {
        try (var out = new FileOutputStream("ä b.txt")) {
            out.write(0x1ff);
            out.write("..hello..".getBytes(), 2, 5);
            out.write(new byte[0]);
            out.getFD().sync();
        }
        try (var out = new FileOutputStream("ä b.txt", true)) {
            out.write(" world".getBytes());
            Report.show("appended", out.getChannel().position());
        }
        try (var in = new FileInputStream("ä b.txt")) {
            byte[] into = new byte[8];
            Report.show("read", in.available(), in.read(), in.skip(2), in.read(into, 1, 4), into, in.read(into, 8, 0));
            Report.show("back", in.skip(-3), new String(in.readAllBytes()), in.read(), in.read(into));
            Report.show("past the end", in.skip(100), in.available());
            Report.thrown("before the start", () -> in.skip(-1000));
        }
        try (var in = new FileInputStream("/proc/self/status")) {
            Report.show("a file with no length", new String(in.readAllBytes()).startsWith("Name:"));
        }
    }

    static void large() throws IOException {
        for (int size : new int[] {8191, 8193, 1 << 20, 3 << 20}) {
            byte[] data = new byte[size], copy = new byte[size + 2];
            Arrays.fill(data, size / 3, size, (byte) size);
            data[size - 1] = 7;
            try (var out = new FileOutputStream("large"); var in = new FileInputStream("large")) {
                out.write(data);
                Report.show("in one read", in.read(copy, 1, size + 1), Arrays.equals(data, 0, size, copy, 1, size + 1));
            }
        }
    }

    static void randomAccess() throws IOException {
        for (String mode : List.of("rw", "rws", "rwd")) {
            try (var file = new RandomAccessFile(mode, mode)) {
                file.writeLong(42);
                file.writeUTF("größe");
                file.seek(5_000_000_000L);
                file.write(1);
                Report.show(mode, file.length(), file.getFilePointer());
                file.setLength(20);
                Report.show("cut", file.length(), file.getFilePointer(), file.read());
                file.seek(0);
                file.setLength(30);
                Report.show("again", file.readLong(), file.readUTF(), file.skipBytes(99));
                Report.thrown("negative length", () -> file.setLength(-1));
            }
        }
        try (var file = new RandomAccessFile("rw", "r")) {
            Report.thrown("read-only", () -> file.write(1));
        }
    }

    static void failures() throws IOException {
        Report.thrown("missing", () -> new FileInputStream("nö such"));
        Report.thrown("folder", () -> new FileInputStream("."));
        Report.thrown("folder to write", () -> new FileOutputStream("."));
        Report.thrown("under a file", () -> new RandomAccessFile("rw/x", "rw"));
        Report.thrown("long name", () -> new FileOutputStream("x".repeat(300)));
        Report.thrown("zero in the name", () -> new FileInputStream("a\0b"));
        var in = new FileInputStream("rw");
        var full = new FileOutputStream("/dev/full");
        Report.thrown("full", () -> full.write(new byte[9]));
        Report.thrownType("null", () -> in.read(null, 0, 1));
        Report.thrown("bounds", () -> in.read(new byte[4], 2, 3));
        Report.thrown("overflowing bounds", () -> full.write(new byte[4], 2, Integer.MAX_VALUE));
        in.close();
        in.close();
        full.close();
        Report.show("closed", in.getFD().valid(), in.read(new byte[0]));
        Report.thrown("read", in::read);
        Report.thrown("available", in::available);
        Report.thrown("write", () -> full.write(1));
        Report.thrown("sync", full.getFD()::sync);
    }
}
