// A free monitor goes to the next virtual thread when the one that was woken for it cannot run.
// release: 25
// tare-only
// flags: --add-opens=java.base/java.lang=ALL-UNNAMED
import java.util.concurrent.*;

public class StalledSuccessor {
    static final Object LOCK = new Object();

    static Thread blocked(Thread.Builder builder, String name) throws InterruptedException {
        Thread thread = builder.start(() -> { synchronized (LOCK) { System.out.println(name); } });
        while (thread.getState() != Thread.State.BLOCKED) Thread.sleep(1);
        return thread;
    }

    public static void main(String[] args) throws Exception {
        ExecutorService carrier = Executors.newSingleThreadExecutor();
        var withScheduler = Class.forName("java.lang.ThreadBuilders$VirtualThreadBuilder").getDeclaredConstructor(Executor.class);
        withScheduler.setAccessible(true);
        CountDownLatch gate = new CountDownLatch(1);
        Thread stalled, next;
        synchronized (LOCK) {
            stalled = blocked((Thread.Builder) withScheduler.newInstance(carrier), "stalled");
            carrier.submit(() -> { gate.await(); return null; });
            next = blocked(Thread.ofVirtual(), "next");
        }
        next.join(); // expect: next
        gate.countDown();
        stalled.join(); // expect: stalled
        carrier.shutdown();
    }
}
