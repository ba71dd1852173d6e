// uses: Report Loopback
import java.net.*;
import java.util.*;

public class Addresses {
    public static void main(String[] args) throws Exception {
        Report.show("localhost", InetAddress.getByName("localhost"));
        Report.show("reverse", InetAddress.getByAddress(new byte[] {127, 0, 0, 1}).getCanonicalHostName());
        NetworkInterface lo = NetworkInterface.getByInetAddress(Loopback.HOST);
        Report.show("loopback", lo, lo.getIndex(), lo.isUp(), lo.isLoopback(), lo.isPointToPoint(), lo.isVirtual(), lo.supportsMulticast(), lo.getMTU(), lo.getHardwareAddress());
        Report.show("addresses", Collections.list(lo.getInetAddresses()), lo.getInterfaceAddresses(), lo.getParent(), lo.subInterfaces().count());
        Report.show("found", lo.equals(NetworkInterface.getByName(lo.getName())), lo.equals(NetworkInterface.getByIndex(lo.getIndex())), NetworkInterface.networkInterfaces().anyMatch(lo::equals));
        Report.show("missing", NetworkInterface.getByName("missing"), NetworkInterface.getByIndex(1 << 30), NetworkInterface.getByInetAddress(InetAddress.getByAddress(new byte[] {127, 9, 9, 9})));
        Report.show("proxy", ProxySelector.getDefault().select(URI.create("http://localhost/")));
    }
}
