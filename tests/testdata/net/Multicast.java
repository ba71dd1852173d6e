// uses: Report Loopback
// not-emulated
import java.net.*;
import java.nio.channels.DatagramChannel;

/** The options of multicast sockets, which qemu-user does not pass on. */
public class Multicast {
    public static void main(String[] args) throws Exception {
        multicast(StandardProtocolFamily.INET, "239.1.2.3", "127.0.0.2");
        multicast(StandardProtocolFamily.INET6, "ff01::1234", "::1");
    }

    /** Only the kernel's bookkeeping: nothing is sent. */
    static void multicast(ProtocolFamily family, String groupName, String sourceName) {
        Report.thrown("multicast " + family, () -> {
            NetworkInterface lo = NetworkInterface.getByInetAddress(Loopback.HOST);
            InetAddress group = InetAddress.getByName(groupName), source = InetAddress.getByName(sourceName);
            try (var c = DatagramChannel.open(family)) {
                Report.show("defaults", c.getOption(StandardSocketOptions.IP_MULTICAST_IF), c.getOption(StandardSocketOptions.IP_MULTICAST_TTL), c.getOption(StandardSocketOptions.IP_MULTICAST_LOOP));
                c.setOption(StandardSocketOptions.IP_MULTICAST_IF, lo).setOption(StandardSocketOptions.IP_MULTICAST_TTL, 200).setOption(StandardSocketOptions.IP_MULTICAST_LOOP, false);
                Report.show("set", c.getOption(StandardSocketOptions.IP_MULTICAST_IF), c.getOption(StandardSocketOptions.IP_MULTICAST_TTL), c.getOption(StandardSocketOptions.IP_MULTICAST_LOOP));
                c.join(group, lo).block(source).unblock(source).drop();
                c.join(group, lo, source).drop();
            }
        });
    }
}
