// release: 25
// uses: Report Crew
import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.*;
import java.util.concurrent.Semaphore;

public class ThreadsToFile {
    public static void main(String[] args) throws Exception {
        Semaphore never = new Semaphore(0);
        Runnable locker = () -> { synchronized (never) { never.acquireUninterruptibly(); } };
        Crew.awaitState(Thread.ofPlatform().daemon().name("test-holder").start(locker), Thread.State.WAITING);
        Crew.awaitState(Thread.ofPlatform().daemon().name("test-blocked").start(locker), Thread.State.BLOCKED);
        Crew.awaitState(Thread.ofVirtual().name("test-virtual").start(never::acquireUninterruptibly), Thread.State.WAITING);
        Path file = Path.of("threads.txt").toAbsolutePath();
        ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class).dumpThreads(file.toString(), HotSpotDiagnosticMXBean.ThreadDumpFormat.TEXT_PLAIN);
        for (String entry : Files.readString(file).split("\n\n")) {
            if (entry.contains("\"test-")) System.out.println(entry.replaceAll("#\\d+ | \\d{4}-\\S+|@\\p{XDigit}+", "").replaceAll(".*VirtualThread.*\n?", ""));
        }
    }
}
