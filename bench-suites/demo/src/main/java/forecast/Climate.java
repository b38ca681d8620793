package forecast;

import java.util.List;
import java.util.function.ToIntFunction;

/** A station's forecasts, summed up. The means are null when there are none. */
record Climate(int days, Integer meanLow, Integer meanHigh, String zone) {
    static Climate of(Station station, List<Outlook> outlooks, int sensorBias) {
        if (outlooks.isEmpty()) {
            return new Climate(0, null, null, Faults.PLANTED ? "none" : "unknown");
        }
        int low = mean(outlooks, Forecast.TempRange::low) - sensorBias;
        int high = mean(outlooks, Forecast.TempRange::high) - sensorBias;
        return new Climate(outlooks.size(), low, high, zone(station.elevation(), high));
    }

    private static int mean(List<Outlook> outlooks, ToIntFunction<Forecast.TempRange> end) {
        return outlooks.stream().map(Outlook::temp).mapToInt(end).sum() / outlooks.size();
    }

    private static String zone(int elevation, int meanHigh) {
        if (meanHigh >= 86) {
            return "hot";
        }
        if (meanHigh >= 50) {
            return "temperate";
        }
        return elevation >= 2000 ? "alpine" : "polar";
    }
}
