// uses: Report Loopback
import java.net.*;
import java.nio.ByteBuffer;
import java.nio.channels.*;
import java.nio.file.*;
import jdk.net.ExtendedSocketOptions;

public class UnixSockets {
    public static void main(String[] args) throws Exception {
        var address = UnixDomainSocketAddress.of("@server.sock"); // a file, whatever the @ means to some libraries
        Report.thrown("no such file", () -> SocketChannel.open(address));
        try (var server = ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(address, 1)) {
            Report.show("bound", server.getLocalAddress(), Files.exists(address.getPath()));
            Report.thrown("in use", () -> ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(address));
            Report.thrown("too long", () -> SocketChannel.open(UnixDomainSocketAddress.of("x".repeat(120))));
            Loopback.Blocked accepting = Loopback.block(server::accept);
            try (var client = SocketChannel.open(address); var served = (SocketChannel) accepting.result()) {
                ByteBuffer in = ByteBuffer.allocate(16);
                Report.show("talk", client.write(Loopback.bytes("local")), served.read(in), Loopback.text(in));
                Report.show("addresses", client.getLocalAddress(), client.getRemoteAddress(), served.getRemoteAddress());
                Report.show("peer", served.getOption(ExtendedSocketOptions.SO_PEERCRED).user().equals(Files.getOwner(address.getPath())));
            }
            try (var named = SocketChannel.open(StandardProtocolFamily.UNIX).bind(UnixDomainSocketAddress.of("client.sock"))) {
                Report.show("named", named.connect(address), server.accept().getRemoteAddress());
            }
            try (var first = SocketChannel.open(address); var second = SocketChannel.open(address)) {
                Loopback.Blocked third = Loopback.block(() -> SocketChannel.open(address));
                third.thread().interrupt();
                Report.show("backlog full", first.isConnected(), second.isConnected(), third.result());
            }
        }
        Report.thrown("refused", () -> SocketChannel.open(address));
    }
}
