// Collections move the buffers of many threads that are blocked in sockets.
// uses: Report Loopback Crew
import java.io.*;
import java.net.*;
import java.util.concurrent.atomic.AtomicLong;

public class ManyConnections {
    public static void main(String[] args) throws Exception {
        int connections = 32, rounds = 20;
        AtomicLong sum = new AtomicLong();
        try (ServerSocket server = Loopback.server()) {
            Crew.run(2 * connections, id -> {
                if (id < connections) {
                    try (Socket served = server.accept()) {
                        served.getInputStream().transferTo(served.getOutputStream());
                    }
                    return;
                }
                try (Socket client = new Socket(Loopback.HOST, server.getLocalPort())) {
                    for (int round = 0; round < rounds; round++) {
                        if (id == connections && round % 5 == 0) System.gc();
                        client.getOutputStream().write(new byte[] {(byte) id, (byte) round});
                        byte[] back = client.getInputStream().readNBytes(2);
                        sum.addAndGet(back[0] * back[1]);
                    }
                }
            });
        }
        Report.show("sum", sum);
    }
}
