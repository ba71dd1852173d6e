// uses: Report Loopback
// flags: -Djava.nio.channels.spi.SelectorProvider=sun.nio.ch.PollSelectorProvider -Djava.net.preferIPv4Stack=true
import java.net.*;
import java.nio.channels.*;

public class PollingSelector {
    public static void main(String[] args) throws Exception {
        try (Selector selector = Selector.open(); var p = Loopback.pair()) {
            p.near().configureBlocking(false).register(selector, SelectionKey.OP_READ);
            Report.show("idle", selector.getClass(), selector.select(10), selector.wakeup().select());
            Loopback.Blocked waiting = Loopback.block(selector::select);
            p.far().write(Loopback.bytes("x"));
            Report.show("readable", waiting.result());
        }
        Report.thrown("IPv6", () -> SocketChannel.open(StandardProtocolFamily.INET6));
        Report.show("localhost", (Object[]) InetAddress.getAllByName("localhost"));
    }
}
