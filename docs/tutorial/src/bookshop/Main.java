package bookshop;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.NoSuchElementException;

/** Serves the tutorial's bookshop: {@code Main PORT}. */
public final class Main {
    private Main() {
    }

    /** Serves until the process is stopped. */
    public static void main(String[] args) throws IOException {
        Shop shop = new Shop();
        // Headers and body are written apart, so Nagle's algorithm would hold each reply for 40 ms.
        System.setProperty("sun.net.httpserver.nodelay", "true");
        HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(args[0])), 0);
        server.createContext("/", exchange -> handle(shop, exchange));
        server.start();
    }

    private static void handle(Shop shop, HttpExchange exchange) throws IOException {
        try {
            reply(exchange, 200, route(shop, exchange.getRequestMethod(), exchange.getRequestURI()));
        } catch (IllegalArgumentException refusal) {
            reply(exchange, 400, "bad request");
        } catch (NoSuchElementException missing) {
            reply(exchange, 404, "not found");
        } catch (RuntimeException fault) {
            fault.printStackTrace();
            reply(exchange, 500, "internal error");
        }
    }

    private static String route(Shop shop, String method, URI target) {
        String request = method + " " + target.getPath();
        if (request.equals("GET /books")) {
            return shop.list(query(target));
        }
        if (request.matches("GET /books/[^/]+/price")) {
            return shop.price(request.split("/")[2], query(target));
        }
        throw new NoSuchElementException();
    }

    private static Map<String, String> query(URI target) {
        Map<String, String> query = new HashMap<>();
        for (String pair : String.valueOf(target.getQuery()).split("&")) {
            String[] parts = pair.split("=", 2);
            if (parts.length == 2) {
                query.put(parts[0], parts[1]);
            }
        }
        return query;
    }

    private static void reply(HttpExchange exchange, int status, String text) throws IOException {
        byte[] body = (text + "\n").getBytes(StandardCharsets.UTF_8);
        exchange.sendResponseHeaders(status, body.length);
        exchange.getResponseBody().write(body);
        exchange.close();
    }
}
