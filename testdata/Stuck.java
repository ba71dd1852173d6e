import java.io.*;
import java.net.*;
import java.nio.ByteBuffer;
import java.nio.channels.*;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.*;
import java.util.zip.Deflater;

/** Methods that never return. Each runs ready when it is about to be stuck. */
public class Stuck {
    static final Object monitor = new Object();
    static final ReentrantLock lock = new ReentrantLock();
    static final BlockingQueue<String> queue = new LinkedBlockingQueue<>();
    static final List<Object> kept = new CopyOnWriteArrayList<>();
    static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
    static volatile int cleanups;
    static volatile boolean holding;
    static long sink;

    static void loop(Runnable ready) { ready.run(); while (true) {} }
    static void hotLoop(Runnable ready) {
        try { synchronized (monitor) { for (long i = 0;; i++) { if ((i & 0xfffffffffffL) % 300_000 == 299_999) ready.run(); sink += i; } } }
        finally { cleanups++; }
    }
    static synchronized long fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
    static void recursion(Runnable ready) { fibonacci(22); ready.run(); fibonacci(200); }
    static void library(Runnable ready) {
        lock.lock();
        try { ready.run(); for (Map<Integer, String> m = new ConcurrentHashMap<>();;) m.put(m.size() % 1000, "x".repeat(3)); }
        finally { lock.unlock(); cleanups++; }
    }
    static void regex(Runnable ready) { ready.run(); "a".repeat(200).matches("(.*a){20}\\1b"); }
    static void swallow(Runnable ready) {
        lock.lock();
        try { while (true) try { hotLoop(ready); } catch (Throwable t) { sink++; } }
        finally { lock.unlock(); }
    }
    @SuppressWarnings("finally")
    static void swallowInFinally(Runnable ready) { synchronized (monitor) { while (true) try { hotLoop(ready); } finally { continue; } } }
    static void sleep(Runnable ready) throws Exception { try { ready.run(); Thread.sleep(Long.MAX_VALUE); } finally { cleanups++; } }
    static void swallowInterrupts(Runnable ready) { ready.run(); while (true) try { queue.take(); } catch (InterruptedException e) { sink++; } }
    static void await(Runnable ready) throws Exception { synchronized (monitor) { ready.run(); monitor.wait(); } }
    static void park(Runnable ready) { ready.run(); while (true) LockSupport.park(); }
    static void take(Runnable ready) throws Exception { ready.run(); queue.take(); }
    static void join(Runnable ready) { ready.run(); new CompletableFuture<>().join(); }
    static void enter(Runnable ready) throws Exception {
        for (int i = 0; i < 30_000; i++) touch();
        hold(); ready.run(); touch();
    }
    static void touch() { synchronized (monitor) { sink++; } }
    static void acquire(Runnable ready) throws Exception { hold(); ready.run(); lock.lock(); }
    static void retake(Runnable ready) throws Exception {
        synchronized (monitor) { start(() -> { hold(); ready.run(); return null; }); while (true) monitor.wait(); }
    }
    static void socket(Runnable ready) throws Exception {
        try (ServerSocket server = new ServerSocket(0, 1, LOOPBACK); Socket client = new Socket(LOOPBACK, server.getLocalPort())) {
            ready.run();
            client.getInputStream().read();
        }
    }
    static void accept(Runnable ready) throws Exception { try (ServerSocket server = new ServerSocket(0, 1, LOOPBACK)) { ready.run(); server.accept(); } }
    static void select(Runnable ready) throws Exception { try (Selector s = Selector.open()) { ready.run(); while (true) s.select(); } }
    static void child(Runnable ready) throws Exception {
        Process cat = new ProcessBuilder("cat").start();
        try { ready.run(); cat.getInputStream().read(); } finally { cat.destroy(); }
    }
    static void stdin(Runnable ready) throws Exception { ready.run(); System.in.read(); }
    static void stdout(Runnable ready) { ready.run(); while (true) System.out.println("more"); }

    static Runnable initializing;
    static class Slow {
        static int value;
        static { initializing.run(); for (long end = System.nanoTime() + 10_000_000; System.nanoTime() < end;) {} value = 1; }
        static void spin() { while (true) {} }
    }
    static class Endless {
        static { initializing.run(); spin(); }
        static void spin() { while (true) {} }
    }

    static Thread holder;
    static Thread start(Callable<?> body) {
        Thread t = new Thread(new FutureTask<>(body));
        t.setDaemon(true);
        t.start();
        return t;
    }

    /** Has another thread take the monitor and the lock, until isUsable. */
    static void hold() {
        holder = start(() -> {
            synchronized (monitor) { lock.lock(); holding = true; try { Thread.sleep(Long.MAX_VALUE); } finally { holding = false; lock.unlock(); } }
            return null;
        });
        while (!holding) Thread.yield();
    }

    /** Checks that other threads can have everything that a cancelled call had or waited for. */
    static boolean isUsable() throws Exception {
        FutureTask<String> user = new FutureTask<>(() -> { touch(); fibonacci(1); lock.lock(); lock.unlock(); return queue.take(); });
        Thread thread = new Thread(user);
        thread.start();
        while (thread.getState() == Thread.State.RUNNABLE) Thread.yield();
        if (holder != null) holder.interrupt();
        queue.put("item");
        return user.get(1, TimeUnit.MINUTES).equals("item") && !Thread.interrupted();
    }

    /** Takes some of everything that a process can leak, and leaves threads in every kind of wait. */
    static void litter(String folder, boolean thorough) throws Exception {
        Path file = Files.write(Path.of(folder, "data"), new byte[1 << 20]);
        FileChannel channel = FileChannel.open(file);
        ByteBuffer direct = ByteBuffer.allocateDirect(2 << 20);
        kept.addAll(List.of(new FileInputStream(file.toFile()), channel, channel.map(FileChannel.MapMode.READ_ONLY, 0, 1 << 20).load(), direct, new Deflater(), new byte[4 << 20]));
        start(() -> { Thread.sleep(Long.MAX_VALUE); return null; });
        if (!thorough) return;
        kept.addAll(List.of(Pipe.open(), Files.newDirectoryStream(file.getParent()), FileSystems.getDefault().newWatchService(), DatagramChannel.open()));
        kept.add(Object.class.getResourceAsStream("Object.class"));
        for (String name : "loop sleep await take socket accept select child stdin".split(" ")) {
            CountDownLatch ready = new CountDownLatch(1);
            start(() -> Stuck.class.getDeclaredMethod(name, Runnable.class).invoke(null, (Runnable) ready::countDown));
            ready.await();
        }
        hold();
        start(() -> { touch(); return null; });
    }

    static void hook(String text) { Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.print(text))); }
    static void exitLater(int status) { start(() -> { System.exit(status); return null; }); while (true) LockSupport.park(); }
    static String readLine() throws IOException { return new BufferedReader(new InputStreamReader(System.in, "UTF-8")).readLine(); }
    static void print(String text) { System.out.print(text); System.err.print("!"); }
    static void inherit() throws Exception { new ProcessBuilder("echo", "child").inheritIO().start().waitFor(); }
    static int nulls(String s) { try { return s.length(); } catch (NullPointerException e) { return -1; } }
}
