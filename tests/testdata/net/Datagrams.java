// uses: Report Loopback
import java.net.*;
import java.nio.ByteBuffer;
import java.nio.channels.*;

public class Datagrams {
    public static void main(String[] args) throws Exception {
        try (var a = DatagramChannel.open().bind(Loopback.ANY_PORT); var b = DatagramChannel.open().bind(Loopback.ANY_PORT)) {
            ByteBuffer in = ByteBuffer.allocate(4);
            Loopback.Blocked receiver = Loopback.block(() -> b.receive(in));
            Report.show("cut short", a.send(Loopback.bytes("datagram"), b.getLocalAddress()), receiver.result().equals(a.getLocalAddress()), Loopback.text(in));
            Report.show("empty", a.send(Loopback.bytes(""), b.getLocalAddress()), b.receive(in.clear()) != null, in.position());
            Report.attempt("too long", () -> a.send(ByteBuffer.allocate(70_000), b.getLocalAddress()));

            a.connect(b.getLocalAddress());
            b.connect(a.getLocalAddress());
            ByteBuffer[] parts = {ByteBuffer.allocate(3), ByteBuffer.allocate(9)};
            Report.show("gathered", a.write(new ByteBuffer[] {Loopback.bytes("ab"), Loopback.bytes("cde")}), b.read(parts), Loopback.text(parts[0]), Loopback.text(parts[1]));
            Report.show("connected", a.write(Loopback.bytes("one")), b.read(in.clear()));

            // Connected to a third party, b keeps its port but refuses what a sends.
            try (var third = DatagramChannel.open().bind(Loopback.ANY_PORT)) {
                SocketAddress before = b.getLocalAddress();
                Report.show("disconnected", b.disconnect().getLocalAddress().equals(before));
                b.connect(third.getLocalAddress());
                a.write(Loopback.bytes("lost"));
                Report.attempt("unreachable", () -> a.read(in.clear()));
                a.write(Loopback.bytes("lost"));
                Report.attempt("unreachable", () -> a.receive(in.clear()));
            }
            Report.show("nothing there", ((DatagramChannel) b.configureBlocking(false)).receive(in.clear()));
        }
        try (DatagramSocket s = new DatagramSocket(Loopback.ANY_PORT)) {
            DatagramPacket packet = new DatagramPacket(new byte[8], 8);
            s.setSoTimeout(20);
            Report.thrown("timeout", () -> s.receive(packet));
            s.setSoTimeout(0);
            s.send(new DatagramPacket("self".getBytes(), 4, s.getLocalSocketAddress()));
            s.receive(packet);
            Report.show("packet", packet.getLength(), packet.getAddress(), packet.getPort() == s.getLocalPort(), s.getBroadcast());
        }
    }
}
