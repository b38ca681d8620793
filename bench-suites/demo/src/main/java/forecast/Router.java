package forecast;

import com.google.gson.Gson;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Hands each request to its operation, and turns the outcome into an HTTP response. */
final class Router implements HttpHandler {
    /** The code behind one method and path. */
    interface Operation {
        Response answer(Request request) throws SQLException;
    }

    private record Resource(Pattern path, Map<String, Operation> methods) {
        static Resource at(String template) {
            return new Resource(Pattern.compile(template.replaceAll("\\{(\\w+)}", "(?<$1>[^/]+)")), new TreeMap<>());
        }
    }

    private final Map<String, Resource> resources = new LinkedHashMap<>();
    private final Gson gson = new Gson();

    Router add(String method, String template, Operation operation) {
        resources.computeIfAbsent(template, Resource::at).methods().put(method, operation);
        return this;
    }

    @Override
    public void handle(HttpExchange exchange) throws IOException {
        try (exchange) {
            Response response = respond(exchange, exchange.getRequestBody().readAllBytes());
            if (response.body() == null || exchange.getRequestMethod().equals("HEAD")) {
                exchange.sendResponseHeaders(response.status(), -1);
                return;
            }
            byte[] body = gson.toJson(response.body()).getBytes(StandardCharsets.UTF_8);
            exchange.getResponseHeaders().set("Content-Type", "application/json");
            exchange.sendResponseHeaders(response.status(), body.length);
            exchange.getResponseBody().write(body);
        }
    }

    private Response respond(HttpExchange exchange, byte[] body) {
        try {
            return dispatch(exchange, body);
        } catch (Refusal refusal) {
            return refusal.response();
        } catch (SQLException | RuntimeException fault) {
            System.err.println("ERROR " + exchange.getRequestMethod() + " " + exchange.getRequestURI() + " failed");
            fault.printStackTrace();
            return new Response(500, Map.of("error", fault.getClass().getName()));
        }
    }

    private Response dispatch(HttpExchange exchange, byte[] body) throws SQLException {
        for (Resource resource : resources.values()) {
            Matcher path = resource.path().matcher(exchange.getRequestURI().getPath());
            if (path.matches()) {
                Operation operation = resource.methods().get(exchange.getRequestMethod());
                if (operation == null) {
                    exchange.getResponseHeaders().set("Allow", String.join(", ", resource.methods().keySet()));
                    throw new Refusal(405, "this path does not take that method");
                }
                return operation.answer(new Request(exchange, path, body));
            }
        }
        throw new Refusal(404, "no such path");
    }
}
