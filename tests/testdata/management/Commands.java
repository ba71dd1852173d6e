// The diagnostic commands, the flags that can be written, the errors of dumpHeap, and the CPU times of threads.
// uses: Report
import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.*;
import java.lang.ref.WeakReference;
import java.nio.file.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.ReentrantLock;
import javax.management.*;

public class Commands {
    static class Marker {}
    static Object[] markers = {new Marker(), new Marker(), new Marker()};

    static String run(String operation, String... arguments) throws Exception {
        return (String) ManagementFactory.getPlatformMBeanServer().invoke(new ObjectName("com.sun.management:type=DiagnosticCommand"),
            operation, new Object[] {arguments}, new String[] {String[].class.getName()});
    }

    static void commands() throws Exception {
        for (String[] arguments : new String[][] {{}, {"-all", "-parallel=1"}}) {
            String table = run("gcClassHistogram", arguments);
            System.out.println(table.lines().findFirst().get());
            Report.show("markers", table.lines().filter(line -> line.endsWith(" Commands$Marker")).findFirst().get().trim().split(" +")[1]);
        }
        WeakReference<Object> weak = new WeakReference<>(new Object());
        Report.show("run", run("gcRun"), weak.get());
        ReentrantLock lock = new ReentrantLock();
        lock.lock();
        String plain = run("threadPrint"), locks = run("threadPrint", "-l", "-e=TRUE"), held = "(a java.util.concurrent.locks.ReentrantLock$NonfairSync)";
        lock.unlock();
        Report.show("print", plain.contains("\tat Commands.commands(Commands.java:30)"), plain.contains(held), locks.contains(held), locks.contains(" allocated="));
        Report.thrown("unknown", () -> run("threadPrint", "-x"));
        Report.thrown("no boolean", () -> run("threadPrint", "-l=3"));
    }

    static void diagnostics() throws Exception {
        HotSpotDiagnosticMXBean bean = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
        for (String[] setting : new String[][] {{"HeapDumpOnOutOfMemoryError", "true"}, {"HeapDumpPath", "dumps"}, {"HeapDumpGzipLevel", "9"}}) {
            bean.setVMOption(setting[0], setting[1]);
            System.out.println(bean.getVMOption(setting[0]));
        }
        Report.thrownType("level", () -> bean.setVMOption("HeapDumpGzipLevel", "10"));
        Report.thrown("fixed", () -> bean.setVMOption("MaxHeapSize", "1"));
        bean.dumpHeap("all.hprof", false);
        Report.show("dump", new String(Files.readAllBytes(Path.of("all.hprof")), 0, 18));
        Report.thrown("again", () -> bean.dumpHeap("all.hprof", true));
        Report.thrown("no folder", () -> bean.dumpHeap("no/all.hprof", true));
    }

    static void times() throws Exception {
        var bean = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        Report.show("supported", bean.isCurrentThreadCpuTimeSupported(), bean.isThreadCpuTimeSupported(), bean.isThreadCpuTimeEnabled());
        long work = 100_000_000;
        CountDownLatch worked = new CountDownLatch(1);
        Semaphore leave = new Semaphore(0);
        Thread worker = new Thread(() -> {
            while (bean.getCurrentThreadCpuTime() < work) Thread.yield();
            worked.countDown();
            leave.acquireUninterruptibly();
        });
        worker.start();
        long before = bean.getCurrentThreadCpuTime(); // linking the lambda can take as long as the work
        worked.await();
        long waiting = bean.getCurrentThreadCpuTime() - before, id = worker.getId();
        long user = bean.getThreadUserTime(id), total = bean.getThreadCpuTime(new long[] {id})[0];
        Report.show("times", total >= work, user >= 0 && user <= total + work / 2, waiting < total);
        leave.release();
        worker.join();
        Report.show("ended", bean.getThreadCpuTime(id));
        bean.setThreadCpuTimeEnabled(false);
        Report.show("disabled", bean.getCurrentThreadCpuTime());
    }

    public static void main(String[] args) throws Exception {
        commands();
        diagnostics();
        times();
    }
}
