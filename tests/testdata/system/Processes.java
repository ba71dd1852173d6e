// uses: Report Child
import java.io.*;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.*;
import java.time.*;
import java.util.*;

/** Child processes, their streams and their handles. */
public class Processes {
    public static void main(String[] args) throws Exception {
        streams();
        launches();
        handles();
    }

    static ProcessBuilder shell(String script) { return new ProcessBuilder("sh", "-c", script); }

    static void run(String label, ProcessBuilder builder) { Report.attempt(label, () -> Child.outcome(builder.start())); }

    static void streams() throws Exception {
        Process echo = shell("read line; echo \"<$line>\"; echo oops >&2; exit 3").start();
        try (var in = echo.outputWriter()) { in.write("süß\n"); }
        Report.show("pipes", echo.errorReader().readLine(), Child.outcome(echo));
        run("merged", shell("echo a; echo b >&2").redirectErrorStream(true));
        File log = new File("log");
        run("to a file", shell("echo first").redirectOutput(log));
        run("appended", shell("echo second").redirectOutput(Redirect.appendTo(log)));
        run("from a file", new ProcessBuilder("cat").redirectInput(log));
        run("inherited", shell("echo direct").inheritIO());
        var stages = ProcessBuilder.startPipeline(List.of(shell("seq 30000"), new ProcessBuilder("tail", "-n", "1")));
        Report.show("pipeline", Child.outcome(stages.get(1)));
        try (var stream = new FileInputStream(log); var channel = Files.newByteChannel(log.toPath())) {
            run("no other descriptors", new ProcessBuilder("ls", "/proc/self/fd"));
        }
        Process deaf = shell("exec <&-; echo closed; exec sleep 60").start();
        deaf.inputReader().readLine();
        Report.thrown("broken pipe", () -> deaf.getOutputStream().write(new byte[1 << 17]));
        Report.show("killed", deaf.destroyForcibly().waitFor());
    }

    static void launches() throws Exception {
        Path folder = Files.createDirectory(Path.of("dir é")), script = Files.writeString(folder.resolve("plain"), "echo \"$#: $1|$2|\"");
        run("not executable", new ProcessBuilder(script.toString()));
        script.toFile().setExecutable(true);
        run("script with no interpreter", new ProcessBuilder("./plain", "a ü", "").directory(folder.toFile()));
        run("missing", new ProcessBuilder("no-such-program"));
        run("empty", new ProcessBuilder(""));
        run("missing folder", new ProcessBuilder("true").directory(new File("none")));
        ProcessBuilder env = new ProcessBuilder("env");
        env.environment().clear();
        run("no environment", env);
        env.environment().putAll(Map.of("PATH", "/none", "WORD", "é=1"));
        run("own environment", env);
        run("signal", shell("kill -USR1 $$"));
    }

    static void handles() throws Exception {
        Process child = shell("echo up; read line").start();
        child.inputReader().readLine();
        ProcessHandle self = ProcessHandle.current(), handle = child.toHandle();
        var info = handle.info();
        // qemu-user tells each thread another start time for its own process, so a handle for that seems to be for another.
        Report.show("family", Child.EMULATED != null || handle.parent().equals(Optional.of(self)), self.children().toList().equals(List.of(handle)),
                Child.EMULATED != null || self.descendants().count() == 1, ProcessHandle.of(child.pid()).isPresent(), ProcessHandle.of(Integer.MAX_VALUE));
        Report.show("info", info.command(), info.arguments().get(), info.commandLine(),
                info.user().equals(Child.EMULATED != null ? Optional.of(System.getProperty("user.name")) : self.info().user()),
                Duration.between(info.startInstant().get(), Instant.now()).abs().toMinutes() < 10, info.totalCpuDuration().isPresent());
        Report.thrown("not yet", child::exitValue);
        Report.show("ended", handle.destroy(), handle.onExit().get().isAlive(), child.waitFor(), handle.destroy(), handle.info().command());
    }
}
