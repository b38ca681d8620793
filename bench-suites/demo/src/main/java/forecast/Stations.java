package forecast;

import java.sql.SQLException;
import java.time.ZoneId;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.UUID;

/** The register of stations. */
final class Stations {
    private static final Set<String> COUNTRIES = Set.of(Locale.getISOCountries());

    private final Database database;
    private final Sessions sessions;

    Stations(Database database, Sessions sessions) {
        this.database = database;
        this.sessions = sessions;
    }

    Response list(Request request) throws SQLException {
        String city = request.query("city").orElse(null);
        Refusal.unless(Faults.PLANTED || city == null || isPlaceName(city), "city must have 1 to 60 characters");
        return Response.ok(database.query(
            """
            SELECT * FROM station
            WHERE NOT retired AND city = COALESCE(?, city) AND country = COALESCE(?, country)
            ORDER BY name
            """,
            Station::read,
            city,
            request.query("country").map(Stations::country).orElse(null)));
    }

    Response create(Request request) throws SQLException {
        sessions.requireAdmin(request);
        Json body = request.json();
        UUID id = UUID.randomUUID();
        String name = placeName(body.get("name"));
        String city = placeName(body.get("city"));
        String country = country(body.get("country").text());
        String timeZone = timeZone(body.get("timeZone"));
        int elevation = elevation(body.get("elevation"));
        requireFreeName(name, id);
        database.execute(
            "INSERT INTO station (id, name, city, country, time_zone, elevation) VALUES (?, ?, ?, ?, ?, ?)",
            id, name, city, country, timeZone, elevation);
        return new Response(201, find(id));
    }

    Response read(Request request) throws SQLException {
        return Response.ok(named(request));
    }

    Response update(Request request) throws SQLException {
        sessions.requireAdmin(request);
        Station station = named(request);
        station.requireInService();
        Json body = request.json();
        String name = body.has("name") ? placeName(body.get("name")) : station.name();
        String timeZone = body.has("timeZone") ? timeZone(body.get("timeZone")) : station.timeZone();
        int elevation = body.has("elevation") ? elevation(body.get("elevation")) : station.elevation();
        requireFreeName(name, station.id());
        database.execute("UPDATE station SET name = ?, time_zone = ?, elevation = ? WHERE id = ?",
            name, timeZone, elevation, station.id());
        return Response.ok(find(station.id()));
    }

    Response remove(Request request) throws SQLException {
        sessions.requireAdmin(request);
        Station station = named(request);
        station.requireInService();
        database.execute("DELETE FROM station WHERE id = ?", station.id());
        return new Response(204, null);
    }

    /** The station that the request's path names. */
    Station named(Request request) throws SQLException {
        try {
            return find(UUID.fromString(request.path("stationId")));
        } catch (IllegalArgumentException e) {
            throw new Refusal(400, "stationId must be a UUID");
        }
    }

    private Station find(UUID id) throws SQLException {
        return database.query("SELECT * FROM station WHERE id = ?", Station::read, id).stream()
            .findFirst()
            .orElseThrow(() -> new Refusal(404, "no such station"));
    }

    private void requireFreeName(String name, UUID owner) throws SQLException {
        List<Station> others = database.query(
            "SELECT * FROM station WHERE name = ? AND id <> ?", Station::read, name, owner);
        if (!others.isEmpty()) {
            throw new Refusal(409, "another station has this name");
        }
    }

    private static String placeName(Json field) {
        String name = field.text();
        Refusal.unless(isPlaceName(name), field.name() + " must have 1 to 60 characters");
        return name;
    }

    private static boolean isPlaceName(String name) {
        long length = name.codePoints().count();
        return 1 <= length && length <= 60;
    }

    private static String country(String code) {
        Refusal.unless(COUNTRIES.contains(code), "country must be an ISO 3166-1 alpha-2 code");
        return code;
    }

    private static String timeZone(Json field) {
        Refusal.unless(ZoneId.getAvailableZoneIds().contains(field.text()), "timeZone must be an IANA name");
        return field.text();
    }

    private static int elevation(Json field) {
        return field.integer(-500, 9000);
    }
}
