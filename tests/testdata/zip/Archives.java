// uses: Report
import java.io.*;
import java.nio.file.*;
import java.util.*;
import java.util.jar.*;
import java.util.zip.*;

/** Gzip streams, jars, the zip file system and the run-time image. */
public class Archives {
    static final byte[] TEXT = "Grüße aus dem Archiv. ".repeat(900).getBytes();

    public static void main(String[] args) throws Exception {
        var members = new ByteArrayOutputStream();
        for (int i = 0; i < 2; i++) {
            try (var out = new GZIPOutputStream(members, true)) {
                out.write(TEXT);
                out.flush();
                out.write(i);
            }
        }
        byte[] gzip = members.toByteArray();
        Report.show("gzip", gzip.length, Arrays.hashCode(gzip), new GZIPInputStream(new ByteArrayInputStream(gzip)).readAllBytes().length);
        Report.thrown("cut", () -> new GZIPInputStream(new ByteArrayInputStream(gzip, 0, 40)).readAllBytes());

        Path jar = Path.of("mön archive.jar");
        try (var out = new JarOutputStream(Files.newOutputStream(jar))) {
            for (int level : new int[] {9, 0, 1}) {
                JarEntry entry = new JarEntry("dir/é" + level);
                entry.setTime(1_000_000_000_000L);
                out.setLevel(level);
                out.putNextEntry(entry);
                out.write(TEXT);
            }
        }
        Report.show("jar", Files.size(jar), Arrays.hashCode(Files.readAllBytes(jar)));
        try (var file = new JarFile(jar.toFile()); var in = new ZipInputStream(Files.newInputStream(jar))) {
            for (ZipEntry entry; (entry = in.getNextEntry()) != null; ) {
                Report.show(entry.getName(), Arrays.equals(in.readAllBytes(), TEXT), Arrays.equals(file.getInputStream(entry).readAllBytes(), TEXT));
            }
        }
        try (var zip = FileSystems.newFileSystem(jar)) {
            Files.move(zip.getPath("dir/é1"), zip.getPath("moved"));
            Files.write(zip.getPath("added"), TEXT);
        }
        try (var zip = FileSystems.newFileSystem(jar); var all = Files.walk(zip.getPath("/"))) {
            Report.show("file system", all.sorted().toList(), Arrays.equals(Files.readAllBytes(zip.getPath("moved")), TEXT));
        }
        Files.write(jar, TEXT);
        Report.thrown("no archive", () -> new ZipFile(jar.toFile()));
        try (var in = Object.class.getResourceAsStream("Object.class")) {
            Report.show("image", Arrays.hashCode(in.readAllBytes()), Files.size(Path.of(java.net.URI.create("jrt:/java.base/java/util/Map.class"))));
        }
    }
}
