package forecast;

import java.util.List;

/** The weather expected at one place on one day, in Fahrenheit and miles per hour. */
record Forecast(TempRange temp, WindSpeedRange windSpeed, Sky sky, boolean stormWatch, List<Integer> hourly) {
    static final int FREEZING = 32;

    enum Sky { SUNNY, CLOUDY, PRECIP }

    record TempRange(int low, int high) {
        /** Whether the Earth has ever seen such a day. */
        boolean plausible() {
            return -130 <= low && low <= high && high <= 135;
        }
    }

    record WindSpeedRange(int min, int max) {
        boolean plausible() {
            return 0 <= min && min <= max && max <= 255;
        }
    }

    static Forecast read(Json body) {
        Json temp = body.get("temp");
        Json wind = body.get("windSpeed");
        Json info = body.get("info");
        Sky sky = switch (info.get("kind").text()) {
            case "sunny" -> Sky.SUNNY;
            case "cloudy" -> Sky.CLOUDY;
            case "precip" -> Sky.PRECIP;
            default -> throw new Refusal(400, "kind is unknown");
        };
        Json details = info.get("value");
        Refusal.unless(details.value().isJsonObject(), "value must be an object");
        return new Forecast(
            new TempRange(temp.get("low").integer(), temp.get("high").integer()),
            new WindSpeedRange(wind.get("min").integer(), wind.get("max").integer()),
            sky,
            sky == Sky.PRECIP && details.get("stormWatch").flag(),
            body.get("hourly").items().stream().map(chance -> chance.integer(0, 100)).toList());
    }

    /** The mean chance of precipitation over the coming hours. */
    int meanChance() {
        int hours = Faults.PLANTED ? hourly.size() : Math.max(hourly.size(), 1);
        return hourly.stream().mapToInt(Integer::intValue).sum() / hours;
    }
}
