// uses: Report
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.*;
import static java.nio.file.StandardWatchEventKinds.*;

import java.nio.ByteBuffer;
import java.nio.file.*;
import java.nio.file.attribute.*;
import java.time.Instant;
import java.util.*;

/** The default file system: trees, links, attributes, copies and watches. */
public class FileTrees {
    static final Path ROOT = Path.of("tree ü"), FILE = ROOT.resolve("a/b/data é.txt"), LINK = ROOT.resolve("link");

    public static void main(String[] args) throws Exception {
        Files.createDirectories(FILE.getParent());
        Files.writeString(FILE, "one\ntwö\n");
        Files.createSymbolicLink(LINK, ROOT.relativize(FILE));
        Files.createLink(ROOT.resolve("hard"), FILE);
        attributes();
        copies();
        failures();
        relativeToAFolder();
        watch();
        try (var all = Files.walk(ROOT)) {
            for (Path path : all.sorted(Comparator.reverseOrder()).toList()) Report.show("delete", path, Files.deleteIfExists(path));
        }
    }

    static void attributes() throws Exception {
        Report.show("link", Files.readSymbolicLink(LINK), Files.isSameFile(LINK, FILE), LINK.toRealPath().endsWith(FILE), Files.readAllLines(LINK));
        FileTime time = FileTime.from(Instant.parse("2001-02-03T04:05:06.123456789Z"));
        Files.getFileAttributeView(FILE, BasicFileAttributeView.class).setTimes(time, FileTime.fromMillis(5), null);
        Files.getFileAttributeView(LINK, BasicFileAttributeView.class, NOFOLLOW_LINKS).setTimes(FileTime.fromMillis(77_001), null, null);
        Files.setPosixFilePermissions(FILE, PosixFilePermissions.fromString("rwxr-----"));
        Report.show("unix", new TreeMap<>(Files.readAttributes(LINK, "unix:mode,nlink,size,rdev,lastModifiedTime,lastAccessTime,isRegularFile")));
        Report.show("of the link", Files.getLastModifiedTime(LINK, NOFOLLOW_LINKS), Files.isSymbolicLink(LINK), Files.isExecutable(LINK));
        Report.show("device", new TreeMap<>(Files.readAttributes(Path.of("/dev/null"), "unix:rdev,isOther,owner,group")));
        Report.attempt("before 1970", () -> Files.getLastModifiedTime(Files.setLastModifiedTime(ROOT, FileTime.fromMillis(-86_400_000))));
        Report.attempt("with a fraction", () -> Files.getLastModifiedTime(Files.setLastModifiedTime(ROOT, FileTime.fromMillis(-1500))));
        var names = ROOT.getFileSystem().getUserPrincipalLookupService();
        Files.setOwner(FILE, Files.getOwner(ROOT));
        Report.show("accounts", names.lookupPrincipalByName("root").hashCode(), names.lookupPrincipalByGroupName("root").hashCode());
        Report.thrown("nobody", () -> names.lookupPrincipalByName("no such user"));
        FileStore store = Files.getFileStore(FILE), proc = Files.getFileStore(Path.of("/proc/self"));
        Report.show("stores", store.getTotalSpace() > 0, store.getBlockSize(), store.isReadOnly(), proc, proc.type());
        var extended = Files.getFileAttributeView(FILE, UserDefinedFileAttributeView.class);
        Report.attempt("extended", () -> {
            extended.write("colour", ByteBuffer.wrap("blue".getBytes()));
            extended.write("gone", ByteBuffer.allocate(0));
            extended.delete("gone");
            return extended.list() + " " + extended.size("colour") + new String((byte[]) Files.getAttribute(FILE, "user:colour"));
        });
        Report.thrown("no such attribute", () -> extended.size("other"));
    }

    static void copies() throws Exception {
        Path copy = Files.copy(FILE, ROOT.resolve("copy"), COPY_ATTRIBUTES);
        Report.show("copy", Files.mismatch(copy, FILE), Files.getLastModifiedTime(copy), Files.getAttribute(copy, "unix:mode"));
        Report.show("copied link", Files.readSymbolicLink(Files.copy(LINK, ROOT.resolve("link2"), NOFOLLOW_LINKS)));
        Report.show("from proc", Files.size(Files.copy(Path.of("/proc/self/status"), copy, REPLACE_EXISTING)) > 0);
        Report.show("moved", Files.move(copy, ROOT.resolve("a/moved"), ATOMIC_MOVE), Files.notExists(copy));
        Report.show("folder", Files.isDirectory(Files.copy(ROOT.resolve("a"), ROOT.resolve("a2"), COPY_ATTRIBUTES)));
    }

    static void failures() throws Exception {
        Path none = ROOT.resolve("none"), loop = Files.createSymbolicLink(ROOT.resolve("a/loop"), Path.of(".."));
        Report.thrown("read", () -> Files.readAllBytes(none));
        Report.thrown("real", none::toRealPath);
        Report.thrown("create", () -> Files.createFile(FILE));
        Report.thrown("delete", () -> Files.delete(ROOT));
        Report.thrown("list", () -> Files.newDirectoryStream(FILE));
        Report.thrown("no link", () -> Files.readSymbolicLink(FILE));
        Report.thrown("under a file", () -> Files.size(FILE.resolve("x")));
        Report.thrown("read a folder", () -> Files.readAllBytes(ROOT));
        Report.thrown("follow", () -> Files.newInputStream(LINK, NOFOLLOW_LINKS));
        Report.thrown("into itself", () -> Files.move(ROOT, ROOT.resolve("a/x")));
        Report.thrown("cycle", () -> Files.walk(ROOT, FileVisitOption.FOLLOW_LINKS).count());
        Files.delete(loop);
    }

    static void relativeToAFolder() throws Exception {
        try (var root = (SecureDirectoryStream<Path>) Files.newDirectoryStream(ROOT); var a = root.newDirectoryStream(Path.of("a"))) {
            root.move(Path.of("hard"), a, Path.of("harder"));
            var view = a.getFileAttributeView(Path.of("harder"), PosixFileAttributeView.class);
            view.setPermissions(PosixFilePermissions.fromString("rw-rw----"));
            view.setTimes(FileTime.fromMillis(9_000), null, null);
            Report.show("secure", view.readAttributes().size(), view.readAttributes().lastModifiedTime(), Files.getAttribute(FILE, "unix:mode"));
            a.deleteFile(Path.of("harder"));
            root.deleteDirectory(Path.of("a2"));
        }
    }

    static void watch() throws Exception {
        Path folder = Files.createDirectory(Path.of("watched"));
        WatchService service = folder.getFileSystem().newWatchService();
        WatchKey key = folder.register(service, ENTRY_CREATE, ENTRY_DELETE, ENTRY_MODIFY);
        Path file = folder.resolve("né");
        List<Report.Action> changes = List.of(() -> Files.createFile(file),
                () -> Files.write(file, new byte[1], StandardOpenOption.APPEND), () -> Files.delete(file));
        for (Report.Action change : changes) {
            Report.thrown("change", change);
            for (var event : service.take().pollEvents()) Report.show("event", event.kind(), event.context());
            key.reset();
        }
        Report.thrown("watch a file", () -> FILE.register(service, ENTRY_CREATE));
        key.cancel();
        service.close();
        Report.thrown("closed", service::take);
    }
}
