// release: 25
// uses: Report Loopback
import java.net.*;
import java.nio.channels.*;
import java.util.concurrent.*;
import jdk.net.ExtendedSocketOptions;

public class VirtualSockets {
    public static void main(String[] args) throws Exception {
        try (var p = Loopback.pair(); Selector selector = Selector.open()) {
            Future<Object> read = parked(() -> p.near().socket().getInputStream().read());
            p.far().write(Loopback.bytes("A"));
            Report.show("read", read.get());

            p.far().configureBlocking(false).register(selector, SelectionKey.OP_READ);
            Future<Object> select = parked(selector::select);
            p.near().write(Loopback.bytes("B"));
            Report.show("select", select.get());

            read = parked(() -> p.near().socket().getInputStream().read());
            p.near().close();
            Report.attempt("closed", read::get);
        }
        try (var c = DatagramChannel.open()) {
            Report.show("do not fragment", c.setOption(ExtendedSocketOptions.IP_DONTFRAGMENT, true).getOption(ExtendedSocketOptions.IP_DONTFRAGMENT));
        }
    }

    static Future<Object> parked(Callable<Object> body) throws InterruptedException {
        FutureTask<Object> task = new FutureTask<>(body);
        for (Thread t = Thread.startVirtualThread(task); t.getState() != Thread.State.WAITING && t.isAlive(); ) Thread.sleep(1);
        return task;
    }
}
