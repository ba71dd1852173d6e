// uses: Report Child
// modes: default int
import java.io.File;
import java.nio.file.*;
import java.util.*;

/** What the VM makes of its environment: properties, the locale and the time zone. */
public class Surroundings {
    public static void main(String[] args) throws Exception {
        if (args.length > 0) {
            for (String key : List.of("sun.jnu.encoding", "file.encoding", "stdout.encoding", "user.language", "user.country", "user.country.format")) {
                System.out.print(System.getProperty(key) + " ");
            }
            System.out.print(TimeZone.getDefault().getID() + " " + new File("é").exists() + " " + System.getProperty("word").length());
            return;
        }
        for (String key : List.of("os.name", "os.version", "user.name", "user.home", "java.io.tmpdir", "path.separator",
                "native.encoding", "sun.arch.data.model", "sun.cpu.endian", "java.vm.specification.version", "jdk.debug")) {
            Report.show(key, System.getProperty(key));
        }
        // These are told against the JDK, which may be for another processor than the oracle's.
        Path home = Path.of(System.getenv("JAVA_HOME")).toRealPath();
        String processor = Map.of("amd64", "x86_64", "aarch64", "aarch64").get(System.getProperty("os.arch"));
        Report.show("os.arch", Files.readAllLines(home.resolve("release")).contains("OS_ARCH=\"" + processor + "\""));
        for (String key : List.of("java.home", "sun.boot.library.path")) Report.show(key, System.getProperty(key).replace(home.toString(), "~"));
        Report.show("environment", System.getenv("TZ"), System.getenv("NO_SUCH_NAME"), System.getProperty("user.dir").equals(new File(".").getCanonicalPath()));
        var user = new com.sun.security.auth.module.UnixSystem();
        Report.show("user", user.getUsername(), user.getUid(), user.getGid(), user.getGroups());
        new File("é").createNewFile();
        for (String settings : List.of("LANG=C", "LANG=C.UTF-8 TZ=:Asia/Tokyo", "LC_CTYPE=C.utf8 TZ=XYZ-3:30", "LC_ALL=xx_YY.UTF-8 TZ=posix/Europe/Paris")) {
            ProcessBuilder child = Child.with("-Dword=né", "Surroundings", "report");
            child.environment().keySet().retainAll(Set.of("JAVA_HOME"));
            for (String setting : settings.split(" ")) child.environment().put(setting.split("=")[0], setting.split("=")[1]);
            Report.show(settings, Child.outcome(child.start()));
        }
    }
}
