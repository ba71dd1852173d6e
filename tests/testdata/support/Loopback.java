import java.io.IOException;
import java.net.*;
import java.nio.ByteBuffer;
import java.nio.channels.*;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.concurrent.*;

/** Makes sockets on the loopback interface, and threads that block in them. */
final class Loopback {
    private Loopback() {}

    static final InetAddress HOST = InetAddress.getLoopbackAddress();
    static final InetSocketAddress ANY_PORT = new InetSocketAddress(HOST, 0);

    record Pair(SocketChannel near, SocketChannel far) implements AutoCloseable {
        @Override public void close() throws IOException {
            near.close();
            far.close();
        }
    }

    static ServerSocket server() throws IOException { return new ServerSocket(0, 500, HOST); }

    static Pair pair() throws IOException {
        try (ServerSocketChannel server = ServerSocketChannel.open().bind(ANY_PORT)) {
            return new Pair(SocketChannel.open(server.getLocalAddress()), server.accept());
        }
    }

    static ByteBuffer bytes(String text) { return ByteBuffer.wrap(text.getBytes(StandardCharsets.UTF_8)); }

    static String text(ByteBuffer filled) { return StandardCharsets.UTF_8.decode(filled.flip()).toString(); }

    /** A thread that is inside a native method of the channels, and what it will return or throw. */
    record Blocked(Thread thread, Future<Object> outcome) {
        Object result() throws Exception { return outcome.get(); }
    }

    static Blocked block(Report.Query query) throws InterruptedException {
        FutureTask<Object> task = new FutureTask<>(() -> {
            try {
                return query.get();
            } catch (Throwable t) {
                return t;
            }
        });
        Thread thread = new Thread(task);
        thread.start();
        for (int seen = 0; seen < 3 && !task.isDone(); Thread.sleep(3)) seen = waits(thread) ? seen + 1 : 0;
        return new Blocked(thread, task);
    }

    private static boolean waits(Thread thread) {
        return Arrays.stream(thread.getStackTrace()).limit(1).anyMatch(top ->
            top.isNativeMethod() && top.getClassName().startsWith("sun.nio.ch.") && top.getMethodName().matches("(poll|wait|accept|read|write|receive|connect).*"));
    }
}
