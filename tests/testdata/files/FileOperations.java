// uses: Report
import java.io.File;
import java.nio.file.*;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.*;

/** java.io.File. */
public class FileOperations {
    public static void main(String[] args) throws Exception {
        File folder = new File("dossier é/深い 😀"), file = new File(folder, "a.txt");
        Report.show("missing", file.exists(), file.length(), file.lastModified(), file.delete(), file.canRead(), file.list(), file.getTotalSpace());
        Report.thrown("create", file::createNewFile);
        Report.show("made", folder.mkdir(), folder.mkdirs(), file.createNewFile(), file.createNewFile(), folder.createNewFile());
        Report.show("kinds", file.isFile(), file.isDirectory(), folder.isDirectory(), new File("/dev/null").isFile(), new File("/dev/null").exists());
        Report.show("time", file.setLastModified(1_234_567_890_123L), file.lastModified());
        Report.show("modes", file.setWritable(false, false), file.setReadable(false, false), file.setReadable(true), mode(file),
                file.canExecute(), file.setExecutable(true, false), file.setWritable(true), mode(file), file.canExecute(), file.setReadOnly(), mode(file));
        Report.show("listed", new File("dossier é").list(), file.list(), folder.delete());
        Report.show("space", folder.getTotalSpace() >= folder.getFreeSpace(), folder.getUsableSpace() > 0);

        Files.createSymbolicLink(Path.of("link"), folder.toPath());
        Files.createSymbolicLink(Path.of("loop"), Path.of("loop"));
        Files.createSymbolicLink(Path.of("dangling"), Path.of("nowhere"));
        String here = new File("").getCanonicalPath();
        for (String name : List.of("link/a.txt", "link/..", "link/./none/../other", "link/a.txt/x", "none/../../" + new File(here).getName(),
                "/..", "/none/../x", "loop", "loop/x", "dangling", "dangling/x", "x/".repeat(3000))) {
            Report.attempt("canonical", () -> new File(name).getCanonicalPath().replace(here, "~"));
        }

        File moved = new File("moved");
        Report.show("renamed", file.renameTo(moved), file.renameTo(moved), moved.exists(), moved.delete(), folder.delete());
        Set<String> names = new TreeSet<>();
        folder.mkdir();
        for (int i = 0; i < 150; i++) {
            names.add(i + "x".repeat(100));
            new File(folder, i + "x".repeat(100)).createNewFile();
        }
        Report.show("many", names.equals(new TreeSet<>(List.of(folder.list()))));
        Report.show("temporary", File.createTempFile("p".repeat(400), ".tmp", folder).getName().length() <= 255);
    }

    static String mode(File file) throws Exception {
        return PosixFilePermissions.toString(Files.getPosixFilePermissions(file.toPath()));
    }
}
