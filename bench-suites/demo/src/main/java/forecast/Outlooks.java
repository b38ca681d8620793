package forecast;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.sql.SQLException;
import java.time.LocalDate;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Locale;

/** The forecasts that stations have published. */
final class Outlooks {
    private final Database database;
    private final Sessions sessions;
    private final Stations stations;

    Outlooks(Database database, Sessions sessions, Stations stations) {
        this.database = database;
        this.sessions = sessions;
        this.stations = stations;
    }

    Response read(Request request) throws SQLException {
        return Response.ok(find(stations.named(request), day(request)));
    }

    Response publish(Request request) throws SQLException {
        sessions.requireUser(request);
        Station station = stations.named(request);
        station.requireInService();
        LocalDate day = day(request);
        Forecast forecast = Forecast.read(request.json());
        Refusal.unless(forecast.temp().plausible(), "the temperatures are not plausible");
        Refusal.unless(forecast.windSpeed().plausible(), "the wind speeds are not plausible");
        database.execute(
            "MERGE INTO forecast (station_id, forecast_day, low, high, sky) VALUES (?, ?, ?, ?, ?)",
            station.id(), day, forecast.temp().low(), forecast.temp().high(),
            forecast.sky().name().toLowerCase(Locale.ROOT));
        return Response.ok(find(station, day));
    }

    Response climate(Request request) throws SQLException {
        Station station = stations.named(request);
        List<Outlook> outlooks = database.query(
            "SELECT * FROM forecast WHERE station_id = ?", Outlook::read, station.id());
        return Response.ok(Climate.of(station, outlooks, sensorBias(station)));
    }

    /** How many degrees too warm the station's thermometer reads. */
    private int sensorBias(Station station) throws SQLException {
        List<Integer> biases = database.query(
            "SELECT sensor_bias FROM station WHERE id = ?", row -> row.getObject(1, Integer.class), station.id());
        return Faults.PLANTED || biases.get(0) != null ? biases.get(0) : 0;
    }

    private Outlook find(Station station, LocalDate day) throws SQLException {
        return database
            .query("SELECT * FROM forecast WHERE station_id = ? AND forecast_day = ?", Outlook::read, station.id(), day)
            .stream().findFirst()
            .orElseThrow(() -> new Refusal(404, "no forecast for this day"));
    }

    private static LocalDate day(Request request) {
        try {
            return LocalDate.parse(request.path("day"));
        } catch (DateTimeParseException e) {
            StringWriter trace = new StringWriter();
            e.printStackTrace(new PrintWriter(trace));
            throw new Refusal(400, Faults.PLANTED ? trace.toString() : "day must be a date such as 2030-12-31");
        }
    }
}
