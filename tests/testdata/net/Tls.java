// uses: Report Loopback Identity
// timeout: 3m
import java.io.*;
import java.util.concurrent.FutureTask;
import javax.net.ssl.*;

public class Tls {
    public static void main(String[] args) throws Exception {
        SSLContext context = Identity.context();
        for (String protocol : new String[] {"TLSv1.3", "TLSv1.2"}) {
            try (var server = context.getServerSocketFactory().createServerSocket(0, 1, Loopback.HOST)) {
                FutureTask<Long> echo = new FutureTask<>(() -> {
                    try (var served = server.accept()) {
                        served.getOutputStream().write(served.getInputStream().readNBytes(6));
                        return served.getInputStream().transferTo(OutputStream.nullOutputStream());
                    }
                });
                new Thread(echo).start();
                try (var client = (SSLSocket) context.getSocketFactory().createSocket("localhost", server.getLocalPort())) {
                    SSLParameters parameters = client.getSSLParameters();
                    parameters.setProtocols(new String[] {protocol});
                    parameters.setEndpointIdentificationAlgorithm("HTTPS");
                    client.setSSLParameters(parameters);
                    client.getOutputStream().write("secret".getBytes());
                    SSLSession session = client.getSession();
                    Report.show(session.getProtocol(), session.getCipherSuite(), session.getPeerPrincipal(), new String(client.getInputStream().readNBytes(6)));
                }
                Report.show("left over", echo.get());
            }
        }
    }
}
