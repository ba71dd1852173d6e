// Works in known places while other threads wait, and ends as its argument says.
import java.lang.management.*;
import java.util.concurrent.locks.LockSupport;

public class Busy {
    static final int[] numbers = new int[1000];
    static volatile long sink;

    static long mix(long x, int n) {
        return x * 31 / (n | 1) + x % (n + 7) + 0x9e3779b97f4a7c15L;
    }

    // Optimized, it has no poll.
    static long crunch(long x) {
        for (int n : numbers) {
            x = mix(x, n);
        }
        return x;
    }

    static long innocent(long x) {
        return x < 0 ? Long.signum(x) : x;
    }

    static void work(ThreadMXBean clock) {
        for (long end = clock.getCurrentThreadCpuTime() + 500_000_000; clock.getCurrentThreadCpuTime() < end; ) {
            for (int i = 0; i < 200; i++) {
                sink = innocent(crunch(sink));
            }
        }
    }

    static void doze() {
        for (;;) LockSupport.parkNanos(50_000_000);
    }

    public static void main(String[] args) throws Exception {
        Thread dozer = new Thread(Busy::doze, "dozer");
        dozer.setDaemon(true);
        dozer.start();
        ThreadMXBean clock = ManagementFactory.getThreadMXBean();
        Thread worker = new Thread(() -> work(clock), "worker");
        worker.start();
        worker.join();
        System.out.println("done");
        if (args[0].equals("exit")) System.exit(7);
        if (args[0].equals("signal")) doze();
    }
}
