import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;

/** Starts threads and waits for them. */
final class Crew {
    private Crew() {}

    interface Job { void run(int id) throws Throwable; }

    /** Runs the job on that many threads at once, and throws if any of them did. */
    static void run(int threads, Job job) throws InterruptedException {
        CountDownLatch ready = new CountDownLatch(threads);
        AtomicReference<Throwable> failure = new AtomicReference<>();
        Thread[] crew = new Thread[threads];
        for (int i = 0; i < threads; i++) {
            int id = i;
            crew[i] = start(() -> {
                try {
                    ready.countDown();
                    ready.await();
                    job.run(id);
                } catch (Throwable t) {
                    failure.compareAndSet(null, t);
                }
            });
        }
        for (Thread thread : crew) thread.join();
        if (failure.get() != null) throw new AssertionError(failure.get());
    }

    static Thread start(Runnable body) {
        Thread thread = new Thread(body);
        thread.start();
        return thread;
    }

    static Thread awaitState(Thread thread, Thread.State state) throws InterruptedException {
        while (thread.getState() != state) Thread.sleep(1);
        return thread;
    }
}
