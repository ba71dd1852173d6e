// uses: Report Loopback
import java.io.*;
import java.net.*;
import java.nio.ByteBuffer;
import java.nio.channels.*;
import java.util.*;
import jdk.net.ExtendedSocketOptions;

public class Sockets {
    public static void main(String[] args) throws Exception {
        try (ServerSocket server = Loopback.server(); Socket client = new Socket(Loopback.HOST, server.getLocalPort()); Socket served = server.accept()) {
            Report.show("addresses", served.getInetAddress(), served.getLocalAddress(), served.getPort() == client.getLocalPort());
            options(client);
            client.getOutputStream().write("hello".getBytes());
            InputStream in = served.getInputStream();
            Report.show("read", (char) in.read(), in.available(), new String(in.readNBytes(4)));

            served.setSoTimeout(20);
            Report.attempt("read timeout", in::read);
            server.setSoTimeout(20);
            Report.attempt("accept timeout", server::accept);
            served.setSoTimeout(0);

            served.setOOBInline(true);
            client.sendUrgentData('!');
            Report.show("urgent", (char) in.read());
            client.shutdownOutput();
            Report.show("end", in.read());
            Report.thrown("write after shutdown", () -> client.getOutputStream().write(1));
            Report.thrown("port in use", () -> new ServerSocket(server.getLocalPort(), 1, Loopback.HOST));
        }
        try (Socket deaf = new Socket()) {
            deaf.bind(Loopback.ANY_PORT);
            Report.thrown("refused", () -> new Socket(Loopback.HOST, deaf.getLocalPort()));
            Report.thrown("refused in time", () -> new Socket().connect(deaf.getLocalSocketAddress(), 5000));
            Report.thrown("channel refused", () -> SocketChannel.open(deaf.getLocalSocketAddress()));
        }
        try (Loopback.Pair p = Loopback.pair()) {
            p.near().setOption(StandardSocketOptions.SO_LINGER, 0).close();
            Report.attempt("reset", () -> p.far().read(ByteBuffer.allocate(1)));
            Report.attempt("broken pipe", () -> p.far().write(ByteBuffer.allocate(1)));
        }
        largeWrite();
        try (ServerSocketChannel four = ServerSocketChannel.open(StandardProtocolFamily.INET).bind(Loopback.ANY_PORT);
             SocketChannel client = SocketChannel.open(StandardProtocolFamily.INET)) {
            Report.show("IPv4", client.connect(four.getLocalAddress()), client.isBlocking(), four.accept().socket().getInetAddress());
        }
        Report.attempt("IPv6", () -> {
            InetAddress host = InetAddress.getByName("::1");
            try (ServerSocket server = new ServerSocket(0, 1, host); Socket client = new Socket(host, server.getLocalPort())) {
                return server.accept().getRemoteSocketAddress().equals(client.getLocalSocketAddress()) + " " + client.getLocalAddress();
            }
        });
        Report.show("inherited", System.inheritedChannel());
    }

    static void options(Socket s) throws IOException {
        Report.show("defaults", s.getTcpNoDelay(), s.getKeepAlive(), s.getSoLinger(), s.getReuseAddress(), s.getTrafficClass());
        s.setTcpNoDelay(true);
        s.setKeepAlive(true);
        s.setSoLinger(true, 7);
        s.setSendBufferSize(32768);
        s.setReceiveBufferSize(16384);
        s.setTrafficClass(0x11);
        Report.show("set", s.getTcpNoDelay(), s.getKeepAlive(), s.getSoLinger(), s.getSendBufferSize(), s.getReceiveBufferSize(), s.getTrafficClass());
        s.setSoLinger(false, 0);
        Report.show("supported", s.getSoLinger(), new TreeSet<>(s.supportedOptions().stream().map(SocketOption::name).toList()));
        for (var option : List.of(ExtendedSocketOptions.TCP_KEEPIDLE, ExtendedSocketOptions.TCP_KEEPINTERVAL, ExtendedSocketOptions.TCP_KEEPCOUNT)) {
            Report.show(option.name(), s.setOption(option, 9).getOption(option));
            Report.thrown("out of range", () -> s.setOption(option, -1));
        }
        Report.show("quick ack", s.setOption(ExtendedSocketOptions.TCP_QUICKACK, false).getOption(ExtendedSocketOptions.TCP_QUICKACK));
    }

    /** A blocking channel writes all that it is given, however little the kernel takes at once. */
    static void largeWrite() throws Exception {
        try (Loopback.Pair p = Loopback.pair()) {
            p.near().setOption(StandardSocketOptions.SO_SNDBUF, 65536);
            byte[] noise = new byte[1009];
            new Random(1).nextBytes(noise);
            ByteBuffer all = ByteBuffer.allocateDirect(noise.length * 2000);
            while (all.hasRemaining()) all.put(noise);
            int size = all.capacity(), third = size / 3;
            Loopback.Blocked writer = Loopback.block(() ->
                p.near().write(new ByteBuffer[] {all.slice(0, third), all.slice(third, 0), all.slice(third, third)}) + " " + p.near().write(all.slice(2 * third, size - 2 * third)));
            ByteBuffer copy = ByteBuffer.allocateDirect(size);
            ByteBuffer[] parts = {copy.slice(0, 10), copy.slice(10, size - 10)};
            while (parts[1].hasRemaining()) p.far().read(parts);
            Report.show("large write", writer.result(), checksum(copy) == checksum(all.clear()));
        }
    }

    static long checksum(ByteBuffer data) {
        var crc = new java.util.zip.CRC32();
        crc.update(data);
        return crc.getValue();
    }
}
