// A thread dump has the virtual threads, with their frames and the monitors that they hold and want.
// release: 25
// uses: Report
import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.locks.LockSupport;

public class Dump {
    record Named(String name) {}

    static final Object HELD = new Named("held"), AWAITED = new ArrayList<String>(), BLOCKER = new HashSet<String>();

    static Thread start(String name, Thread.State state, Report.Action action) throws InterruptedException {
        Thread thread = Thread.ofVirtual().name(name).start(() -> Report.failureOf(action));
        while (thread.getState() != state) Thread.sleep(1);
        return thread;
    }

    static void hold() { synchronized (HELD) { while (true) LockSupport.park(BLOCKER); } }

    static void enter() { synchronized (HELD) { Report.show("entered a held monitor"); } }

    static void await() throws InterruptedException { synchronized (AWAITED) { AWAITED.wait(86_400_000); } }

    static void dump(Path file) throws Exception {
        ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class).dumpThreads(file.toString(), HotSpotDiagnosticMXBean.ThreadDumpFormat.TEXT_PLAIN);
    }

    public static void main(String[] args) throws Exception {
        start("v-holder", Thread.State.WAITING, Dump::hold);
        start("v-entering", Thread.State.BLOCKED, Dump::enter);
        start("v-waiting", Thread.State.TIMED_WAITING, Dump::await);
        Path folder = Files.createTempDirectory("dump"), file = folder.resolve("threads.txt");
        start("v-mounted", Thread.State.TERMINATED, () -> dump(file));
        Arrays.stream(Files.readString(file).split("\n\n")).filter(entry -> entry.contains("\"v-"))
            .map(entry -> entry.replaceAll("#\\d+ |@\\w+| \\S+Z|\n +at (java|jdk)\\..*|\\(\\w+.java:\\d+\\)", ""))
            .sorted().forEach(System.out::println);
        Files.delete(file);
        Files.delete(folder);
    }
}
