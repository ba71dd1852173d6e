// uses: Report Loopback
// timeout: 3m
import com.sun.net.httpserver.HttpServer;
import java.net.*;
import java.net.http.*;
import java.util.concurrent.*;
import java.util.stream.IntStream;

public class Http {
    public static void main(String[] args) throws Exception {
        HttpServer server = HttpServer.create(Loopback.ANY_PORT, 64);
        server.createContext("/echo", exchange -> {
            byte[] body = exchange.getRequestBody().readAllBytes();
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write(body);
            exchange.close();
        });
        ExecutorService pool = Executors.newFixedThreadPool(3);
        server.setExecutor(pool);
        server.start();
        URI echo = URI.create("http://localhost:" + server.getAddress().getPort() + "/echo");

        HttpClient client = HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();
        var answers = IntStream.range(0, 6)
            .mapToObj(i -> HttpRequest.newBuilder(echo).POST(HttpRequest.BodyPublishers.ofString("x".repeat(i * 9000))).build())
            .map(request -> client.sendAsync(request, HttpResponse.BodyHandlers.ofByteArray())).toList();
        Report.show("client", answers.stream().map(answer -> answer.join().body().length).toList());

        var connection = (HttpURLConnection) echo.resolve("/missing").toURL().openConnection(Proxy.NO_PROXY);
        Report.show("connection", connection.getResponseCode());
        server.stop(0);
        pool.shutdown();
    }
}
