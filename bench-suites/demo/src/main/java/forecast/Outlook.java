package forecast;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/** What is stored of a forecast, with the warnings that follow from it. */
record Outlook(String day, Forecast.TempRange temp, String sky, List<String> warnings) {
    static Outlook read(ResultSet row) throws SQLException {
        Forecast.TempRange temp = new Forecast.TempRange(row.getInt("low"), row.getInt("high"));
        String sky = row.getString("sky");
        return new Outlook(row.getString("forecast_day"), temp, sky, warnings(temp, sky));
    }

    private static List<String> warnings(Forecast.TempRange temp, String sky) {
        List<String> warnings = new ArrayList<>();
        if (temp.low() <= Forecast.FREEZING) {
            warnings.add(sky.equals("precip") ? "ice on the roads" : "frost");
        }
        if (temp.low() < 0) {
            warnings.add("risk of frostbite");
        }
        if (temp.high() >= 100) {
            warnings.add("extreme heat");
        }
        return warnings;
    }
}
