// uses: Report Child
// modes: default int
import java.io.File;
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
        for (String key : List.of("os.name", "os.arch", "os.version", "user.name", "user.home", "java.home", "java.io.tmpdir", "path.separator",
                "native.encoding", "sun.arch.data.model", "sun.cpu.endian", "sun.boot.library.path", "java.vm.specification.version", "jdk.debug")) {
            Report.show(key, System.getProperty(key));
        }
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
