package forecast;

import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.UUID;

/** The sensors of stations. None is seeded or listed, so only the answer to a POST tells an id. */
final class Sensors {
    private record Sensor(String id, UUID stationId, String kind) {
    }

    private static final Set<String> KINDS = Set.of("thermometer", "anemometer", "rainGauge");

    private final Sessions sessions;
    private final Stations stations;
    private final Map<String, Sensor> byId = new HashMap<>();

    Sensors(Sessions sessions, Stations stations) {
        this.sessions = sessions;
        this.stations = stations;
    }

    Response install(Request request) throws SQLException {
        if (!Faults.PLANTED || !request.header("Authorization").isEmpty()) {
            sessions.requireAdmin(request);
        }
        Station station = stations.named(request);
        station.requireInService();
        String kind = request.json().get("kind").text();
        Refusal.unless(KINDS.contains(kind), "kind is unknown");
        Sensor sensor = new Sensor(UUID.randomUUID().toString(), station.id(), kind);
        byId.put(sensor.id(), sensor);
        return new Response(201, sensor);
    }

    Response read(Request request) throws SQLException {
        return Response.ok(named(request));
    }

    Response remove(Request request) throws SQLException {
        sessions.requireAdmin(request);
        Sensor sensor = named(request);
        if (Faults.PLANTED) {
            return Response.ok(sensor);
        }
        byId.remove(sensor.id());
        return new Response(204, null);
    }

    private Sensor named(Request request) throws SQLException {
        Station station = stations.named(request);
        Sensor sensor = byId.get(request.path("sensorId"));
        if (sensor == null || !sensor.stationId().equals(station.id())) {
            throw new Refusal(404, "no such sensor at this station");
        }
        return sensor;
    }
}
