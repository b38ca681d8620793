package forecast;

import java.util.ArrayList;
import java.util.List;

/** Recommends what to do in a given weather. */
final class Activities {
    private Activities() {
    }

    static Response recommend(Request request) {
        Forecast forecast = Forecast.read(request.json());
        boolean wet = forecast.sky() == Forecast.Sky.PRECIP && forecast.meanChance() >= 40;
        List<String> activities = new ArrayList<>();
        if (!forecast.temp().plausible()) {
            activities.add("have the thermometer checked");
        } else if (forecast.stormWatch()) {
            activities.add("stay at home");
        } else if (wet) {
            addForWetDay(forecast.temp(), activities);
        } else {
            addForDryDay(forecast, activities);
        }
        if (forecast.windSpeed().plausible() && !forecast.stormWatch()) {
            addForWind(forecast.windSpeed(), activities);
        }
        return Response.ok(activities);
    }

    private static void addForWetDay(Forecast.TempRange temp, List<String> activities) {
        if (temp.high() <= Forecast.FREEZING) {
            activities.add("skiing");
            activities.add("building a snowman");
        } else if (temp.low() <= Forecast.FREEZING) {
            activities.add("gritting the path");
        } else {
            activities.add("a museum");
            activities.add("the cinema");
        }
    }

    private static void addForDryDay(Forecast forecast, List<String> activities) {
        int high = forecast.temp().high();
        if (high <= Forecast.FREEZING) {
            activities.add("ice skating");
        } else if (high < 55) {
            activities.add("a brisk walk");
            activities.add("running");
        } else if (high < 78) {
            activities.add("hiking");
            activities.add(forecast.sky() == Forecast.Sky.SUNNY ? "a picnic" : "fishing");
        } else if (high < 100) {
            activities.add("swimming");
            activities.add("a barbecue");
        } else {
            activities.add("a siesta in the shade");
        }
        if (forecast.sky() == Forecast.Sky.SUNNY && forecast.temp().low() >= 50) {
            activities.add("stargazing");
        }
    }

    private static void addForWind(Forecast.WindSpeedRange wind, List<String> activities) {
        if (wind.max() <= 7) {
            activities.add("a balloon ride");
        } else if (wind.max() <= 24) {
            activities.add("flying a kite");
            activities.add("sailing");
        } else if (wind.max() <= 38) {
            activities.add("windsurfing");
        } else {
            activities.add("tying down the garden furniture");
        }
    }
}
