// Virtual threads: parking, sleeping, interrupts, thread locals, scoped values and stack traces.
// release: 25
// uses: Report
import java.time.Duration;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;

public class Basics {
    static final ScopedValue<String> USER = ScopedValue.newInstance();
    static final ThreadLocal<Integer> LOCAL = new ThreadLocal<>();
    static volatile boolean spinning, released;

    static List<String> methods(StackTraceElement[] trace) {
        return Arrays.stream(trace).map(StackTraceElement::getMethodName).filter(name -> !name.startsWith("lambda")).toList();
    }

    static void spin() {
        spinning = true;
        while (!released) {}
    }

    static int overflow(int depth) { return overflow(depth + 1) + 1; }

    static int yieldAt(int depth) {
        if (depth == 0) Thread.yield();
        return depth == 0 ? 0 : yieldAt(depth - 1) + 1;
    }

    public static void main(String[] args) throws Exception {
        Thread.startVirtualThread(() -> {
            Report.show("virtual", Thread.currentThread().isVirtual());
            Thread.yield();
            Report.show("own trace", methods(new Throwable().getStackTrace()));
            Report.show("walked", StackWalker.getInstance().<Long>walk(frames -> frames.count()));
            Report.thrownType("overflow", () -> overflow(0));
            Report.show("deep", yieldAt(2000));
        }).join();

        Thread parked = Thread.startVirtualThread(() -> {
            while (!Thread.interrupted()) LockSupport.park();
            Report.thrown("sleep", () -> {
                Thread.currentThread().interrupt();
                Thread.sleep(Duration.ofDays(1));
            });
        });
        while (parked.getState() != Thread.State.WAITING) Thread.sleep(1);
        Report.show("parked", methods(parked.getStackTrace()));
        parked.interrupt();
        parked.join();
        Report.show("ended", parked.getState(), parked.getStackTrace().length);

        Thread mounted = Thread.startVirtualThread(Basics::spin);
        while (!spinning) Thread.sleep(1);
        Report.show("mounted", mounted.getState(), methods(mounted.getStackTrace()));
        Thread.getAllStackTraces().forEach((thread, trace) -> {
            if (methods(trace).contains("spin")) Report.show("a carrier shows its guest's frames", thread);
        });
        released = true;
        mounted.join();

        AtomicInteger kept = new AtomicInteger();
        BlockingQueue<Integer> queue = new ArrayBlockingQueue<>(2);
        int total = 0;
        try (ExecutorService executor = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int i = 0; i < 100; i++) {
                int id = i;
                executor.submit(() -> ScopedValue.where(USER, "user" + id).call(() -> {
                    LOCAL.set(id);
                    USER.get();
                    Thread.sleep(1);
                    queue.put(id);
                    return USER.get().equals("user" + id) && LOCAL.get() == id ? kept.incrementAndGet() : 0;
                }));
            }
            for (int i = 0; i < 100; i++) total += queue.take();
        }
        Report.show("kept their values", kept.get(), total, USER.isBound());

        Thread.ofVirtual().uncaughtExceptionHandler((thread, thrown) -> Report.show("uncaught", thrown)).start(() -> {
            Thread.yield();
            throw new IllegalStateException("after a switch");
        }).join();
    }
}
