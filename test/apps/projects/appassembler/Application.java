package app;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;

/** The same endpoints on the JDK's own server, with no framework and no Tanuki code. */
public class Application {
    public static void main(String[] args) throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(8080), 0);
        server.createContext("/orders", exchange -> answer(exchange, Work.orders().stream()
                .map(order -> "{\"id\":" + order.get("id") + "}")
                .collect(Collectors.joining(",", "[", "]"))));
        server.createContext("/slow", exchange -> {
            try {
                answer(exchange, Work.slow());
            } catch (InterruptedException e) {
                exchange.close();
            }
        });
        server.setExecutor(Executors.newCachedThreadPool());
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            System.out.println("draining");
            server.stop(60);
        }));
        server.start();
        System.out.println("serving");
    }

    private static void answer(HttpExchange exchange, String text) throws IOException {
        byte[] body = text.getBytes(StandardCharsets.UTF_8);
        exchange.sendResponseHeaders(200, body.length);
        exchange.getResponseBody().write(body);
        exchange.close();
    }
}
