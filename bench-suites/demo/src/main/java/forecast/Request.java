package forecast;

import com.sun.net.httpserver.HttpExchange;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;

/** The parameters, headers and body of one request. */
final class Request {
    private final HttpExchange exchange;
    private final Matcher path;
    private final byte[] body;

    Request(HttpExchange exchange, Matcher path, byte[] body) {
        this.exchange = exchange;
        this.path = path;
        this.body = body;
    }

    String path(String name) {
        return path.group(name);
    }

    String header(String name) {
        return Optional.ofNullable(exchange.getRequestHeaders().getFirst(name)).orElse("");
    }

    Optional<String> query(String name) {
        return Optional.ofNullable(exchange.getRequestURI().getRawQuery()).stream()
            .flatMap(query -> Arrays.stream(query.split("&")))
            .filter(pair -> pair.startsWith(name + "="))
            .map(pair -> URLDecoder.decode(pair.substring(name.length() + 1), StandardCharsets.UTF_8))
            .findFirst();
    }

    /** A required query parameter that names one of the options, in lower case. */
    <T> T choice(String name, T[] options) {
        String given = query(name).orElse("");
        return Arrays.stream(options)
            .filter(option -> option.toString().toLowerCase(Locale.ROOT).equals(given))
            .findFirst()
            .orElseThrow(() -> new Refusal(400, name + " is missing or unknown"));
    }

    Json json() {
        if (!header("Content-Type").startsWith("application/json")) {
            throw new Refusal(415, "the body must be application/json");
        }
        return Json.parse(new String(body, StandardCharsets.UTF_8));
    }
}
