// uses: Report Loopback
import java.net.*;
import java.nio.ByteBuffer;
import java.nio.channels.*;
import java.util.concurrent.*;

public class Selectors {
    public static void main(String[] args) throws Exception {
        selector();
        asynchronous();
    }

    static void selector() throws Exception {
        Selector selector = Selector.open();
        long start = System.nanoTime();
        Report.show("idle", selector.selectNow(), selector.select(30), System.nanoTime() - start >= 29_000_000);
        try (var server = ServerSocketChannel.open().bind(Loopback.ANY_PORT); var client = SocketChannel.open()) {
            SelectionKey accepting = server.configureBlocking(false).register(selector, SelectionKey.OP_ACCEPT);
            Report.show("nobody to accept", server.accept());
            Loopback.Blocked waiting = Loopback.block(selector::select);
            System.gc();
            client.configureBlocking(false);
            client.connect(server.getLocalAddress());
            Report.show("acceptable", waiting.result(), accepting.readyOps());
            SocketChannel served = server.accept();
            accepting.cancel();
            SelectionKey key = client.register(selector, SelectionKey.OP_CONNECT | SelectionKey.OP_WRITE);
            Report.show("connected", selector.select(k -> {}), client.finishConnect(), client.read(ByteBuffer.allocate(1)));
            key.interestOps(SelectionKey.OP_READ);
            served.write(Loopback.bytes("ready"));
            ByteBuffer in = ByteBuffer.allocate(16);
            Report.show("readable", selector.select(k -> {}), selector.select(k -> {}), client.read(in), Loopback.text(in), selector.selectNow(k -> {}));
            ByteBuffer zeros = ByteBuffer.allocateDirect(1 << 20);
            while (client.write(zeros.clear()) > 0) continue;
            served.close();
            Report.show("peer gone", selector.select(k -> {}));
        }
        Loopback.Blocked woken = Loopback.block(selector::select);
        selector.wakeup();
        Report.show("woken", woken.result());
        Loopback.Blocked interrupted = Loopback.block(() -> selector.select() + " " + Thread.interrupted());
        interrupted.thread().interrupt();
        Report.show("interrupted", interrupted.result());
        Loopback.Blocked closed = Loopback.block(selector::select);
        selector.close();
        closed.result();
        Report.show("closed", selector.isOpen());
    }

    static void asynchronous() throws Exception {
        var group = AsynchronousChannelGroup.withFixedThreadPool(2, Executors.defaultThreadFactory());
        try (var server = AsynchronousServerSocketChannel.open(group).bind(Loopback.ANY_PORT); var client = AsynchronousSocketChannel.open(group)) {
            Future<AsynchronousSocketChannel> accepted = server.accept();
            client.connect(server.getLocalAddress()).get();
            AsynchronousSocketChannel served = accepted.get();
            ByteBuffer in = ByteBuffer.allocate(16);
            Future<Integer> read = served.read(in);
            Report.show("asynchronous", read.isDone(), client.write(Loopback.bytes("later")).get(), read.get(), Loopback.text(in));

            CompletableFuture<Object> outcome = new CompletableFuture<>();
            client.read(in.clear(), 20, TimeUnit.MILLISECONDS, null, new CompletionHandler<Integer, Void>() {
                @Override public void completed(Integer count, Void nothing) { outcome.complete(count); }
                @Override public void failed(Throwable t, Void nothing) { outcome.complete(t); }
            });
            Report.show("timed out", outcome.get());
            read = served.read(in);
            served.close();
            Report.attempt("closed under a read", read::get);
        }
        try (Socket deaf = new Socket(); var client = AsynchronousSocketChannel.open(group)) {
            deaf.bind(Loopback.ANY_PORT);
            Report.attempt("refused", client.connect(deaf.getLocalSocketAddress())::get);
        }
        group.shutdown();
        Report.show("group ended", group.awaitTermination(1, TimeUnit.MINUTES));
    }
}
