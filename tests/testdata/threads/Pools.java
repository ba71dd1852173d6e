// uses: Report Crew
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.*;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.IntStream;

/** Executors, futures, fork/join and the synchronizers of java.util.concurrent. */
public class Pools {
    static class Fibonacci extends RecursiveTask<Long> {
        final int n;

        Fibonacci(int n) { this.n = n; }

        @Override protected Long compute() {
            if (n < 0) throw new IllegalArgumentException();
            if (n < 2) return (long) n;
            ForkJoinTask<Long> other = new Fibonacci(n - 1).fork();
            return new Fibonacci(n - 2).compute() + other.join();
        }
    }

    static int guarded;

    public static void main(String[] args) throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(3);
        List<Callable<Integer>> tasks = new ArrayList<>();
        IntStream.range(0, 200).forEach(n -> tasks.add(() -> n * n));
        int sum = 0;
        for (Future<Integer> future : pool.invokeAll(tasks)) sum += future.get();
        Report.show("invokeAll", sum);
        Report.thrownType("failed task", () -> pool.submit(() -> 1 / args.length).get());
        Future<?> endless = pool.submit(() -> new SynchronousQueue<>().take());
        Report.thrownType("timeout", () -> endless.get(10, TimeUnit.MILLISECONDS));
        Report.show("cancelled", endless.cancel(true), CompletableFuture.supplyAsync(() -> 6, pool)
                .thenCombineAsync(CompletableFuture.supplyAsync(() -> 7), (a, b) -> a * b).thenApply(n -> n / args.length).exceptionally(e -> -1).get());
        pool.shutdown();
        Report.show("terminated", pool.awaitTermination(1, TimeUnit.MINUTES));

        ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
        CountDownLatch ticks = new CountDownLatch(3);
        timer.scheduleAtFixedRate(ticks::countDown, 0, 2, TimeUnit.MILLISECONDS);
        Report.show("scheduled", timer.schedule(() -> "later", 5, TimeUnit.MILLISECONDS).get(), ticks.await(1, TimeUnit.MINUTES));
        timer.shutdownNow();

        ForkJoinPool forks = new ForkJoinPool(4);
        Report.show("fork/join", forks.invoke(new Fibonacci(18)), Report.failureOf(() -> forks.invoke(new Fibonacci(-1))).getClass());
        Report.show("parallel stream", IntStream.range(0, 10_000).parallel().boxed().map(n -> n * 7919 % 10_007).sorted().toList().hashCode());

        ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
        List<Integer> rounds = new ArrayList<>();
        CyclicBarrier barrier = new CyclicBarrier(4, () -> rounds.add(guarded));
        Crew.run(4, id -> {
            for (int i = 1; i <= 1000; i++) {
                lock.writeLock().lock();
                guarded++;
                lock.writeLock().unlock();
                if (i % 200 == 0) barrier.await();
            }
        });
        Report.show("barrier", rounds);
    }
}
