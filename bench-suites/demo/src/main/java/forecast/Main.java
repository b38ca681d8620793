package forecast;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.sql.SQLException;

/** Starts the Forecast service: {@code Main [PORT [HOST]]}. */
public final class Main {
    private Main() {
    }

    /** Seeds the database, then serves until the process is stopped. */
    public static void main(String[] args) throws IOException, SQLException {
        int port = args.length > 0 ? Integer.parseInt(args[0]) : 8080;
        String host = args.length > 1 ? args[1] : "127.0.0.1";
        Router router = routes(Database.seeded());

        // Headers and body are written apart, so Nagle's algorithm would hold each reply for 40 ms.
        System.setProperty("sun.net.httpserver.nodelay", "true");
        // With no executor, one thread serves every request, and nothing needs a lock.
        HttpServer server = HttpServer.create(new InetSocketAddress(host, port), 0);
        server.createContext("/", router);
        server.start();
        System.out.println("Forecast is listening on " + host + ":" + server.getAddress().getPort());
    }

    private static Router routes(Database database) {
        Sessions sessions = new Sessions(database);
        Stations stations = new Stations(database, sessions);
        Outlooks outlooks = new Outlooks(database, sessions, stations);
        Sensors sensors = new Sensors(sessions, stations);
        return new Router()
            .add("GET", "/health", request -> Response.ok("up"))
            .add("POST", "/login", sessions::login)
            .add("POST", "/activities", Activities::recommend)
            .add("GET", "/packing-list", PackingList::compile)
            .add("GET", "/stations", stations::list)
            .add("POST", "/stations", stations::create)
            .add("GET", "/stations/{stationId}", stations::read)
            .add("PATCH", "/stations/{stationId}", stations::update)
            .add("DELETE", "/stations/{stationId}", stations::remove)
            .add("GET", "/stations/{stationId}/climate", outlooks::climate)
            .add("GET", "/stations/{stationId}/forecasts/{day}", outlooks::read)
            .add("PUT", "/stations/{stationId}/forecasts/{day}", outlooks::publish)
            .add("POST", "/stations/{stationId}/sensors", sensors::install)
            .add("GET", "/stations/{stationId}/sensors/{sensorId}", sensors::read)
            .add("DELETE", "/stations/{stationId}/sensors/{sensorId}", sensors::remove);
    }
}
