package forecast;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.UUID;

/** A place where the weather is measured. */
record Station(UUID id, String name, String city, String country, String timeZone, int elevation, boolean retired) {
    static Station read(ResultSet row) throws SQLException {
        return new Station(
            row.getObject("id", UUID.class),
            row.getString("name"),
            row.getString("city"),
            row.getString("country"),
            row.getString("time_zone"),
            row.getInt("elevation"),
            row.getBoolean("retired"));
    }

    void requireInService() {
        if (retired) {
            throw new Refusal(409, "the station is retired");
        }
    }
}
