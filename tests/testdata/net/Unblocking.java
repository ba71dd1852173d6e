// Closing, interrupting and collecting while threads are blocked in channels.
// uses: Report Loopback
import java.io.Closeable;
import java.net.*;
import java.nio.ByteBuffer;
import java.nio.channels.*;
import java.util.*;

public class Unblocking {
    record Case(Closeable target, Report.Query call, AutoCloseable rest) {}

    interface Maker { Case make() throws Exception; }

    public static void main(String[] args) throws Exception {
        Map<String, Maker> channels = new LinkedHashMap<>();
        channels.put("accept", () -> {
            var server = ServerSocketChannel.open().bind(Loopback.ANY_PORT);
            return new Case(server, server::accept, server);
        });
        channels.put("read", () -> {
            var p = Loopback.pair();
            return new Case(p.near(), () -> p.near().read(ByteBuffer.allocate(1)), p);
        });
        channels.put("timed read", () -> {
            var p = Loopback.pair();
            p.near().socket().setSoTimeout(600_000);
            return new Case(p.near(), () -> p.near().socket().getInputStream().read(), p);
        });
        channels.put("write", () -> {
            var p = Loopback.pair();
            return new Case(p.near(), () -> fill(p.near()), p);
        });
        channels.put("receive", () -> {
            var channel = DatagramChannel.open().bind(Loopback.ANY_PORT);
            return new Case(channel, () -> channel.receive(ByteBuffer.allocate(1)), channel);
        });
        channels.put("pipe read", () -> {
            var pipe = Pipe.open();
            return new Case(pipe.source(), () -> pipe.source().read(ByteBuffer.allocate(1)), pipe.sink());
        });
        channels.put("pipe write", () -> {
            var pipe = Pipe.open();
            return new Case(pipe.sink(), () -> fill(pipe.sink()), pipe.source());
        });
        for (var entry : channels.entrySet()) {
            end(entry.getKey(), entry.getValue().make(), false);
            end(entry.getKey(), entry.getValue().make(), true);
        }

        ServerSocket server = Loopback.server();
        Socket client = new Socket(Loopback.HOST, server.getLocalPort()), served = server.accept();
        Loopback.Blocked reader = Loopback.block(() -> client.getInputStream().read());
        reader.thread().interrupt();
        System.gc();
        served.getOutputStream().write(42);
        Report.show("a socket ignores interrupts", reader.result());
        end("socket read", new Case(client, () -> client.getInputStream().read(), served), false);
        end("socket accept", new Case(server, server::accept, server), false);

        try (var p = Loopback.pair()) {
            Loopback.Blocked reading = Loopback.block(() -> p.near().read(ByteBuffer.allocate(1))), writing = Loopback.block(() -> fill(p.near()));
            p.far().write(ByteBuffer.allocate(1));
            Report.show("a reader beside a writer", reading.result());
            reading = Loopback.block(() -> p.near().read(ByteBuffer.allocate(1)));
            p.near().shutdownInput();
            Report.show("input shut down", reading.result());
            p.near().close();
            Report.show("the writer", writing.result() instanceof ClosedChannelException);
        }
    }

    static Object fill(WritableByteChannel channel) throws Exception {
        for (ByteBuffer zeros = ByteBuffer.allocateDirect(1 << 24); ; ) channel.write(zeros.clear());
    }

    static void end(String name, Case c, boolean interrupt) throws Exception {
        Loopback.Blocked blocked = Loopback.block(c.call());
        System.gc();
        if (interrupt) blocked.thread().interrupt();
        else c.target().close();
        Object result = blocked.result();
        // A write that has moved some bytes returns their count, and the next finds the channel closed.
        Report.show(name + (interrupt ? " interrupted" : " closed"), name.endsWith("write") ? result instanceof ClosedChannelException : result);
        c.rest().close();
    }
}
