package forecast;

import java.util.ArrayList;
import java.util.List;

/** Lists what to pack for a trip. */
final class PackingList {
    private enum Season { SPRING, SUMMER, AUTUMN, WINTER }

    private enum Terrain { CITY, COAST, FOREST, DESERT, MOUNTAIN }

    private enum Transport { FOOT, BICYCLE, TRAIN, CAR }

    /** Bicycle tyres, by the grip that a trip calls for. */
    private static final String[] TYRES = {"slick tyres", "touring tyres", "gravel tyres", "knobbly tyres"};

    private PackingList() {
    }

    static Response compile(Request request) {
        Season season = request.choice("season", Season.values());
        Terrain terrain = request.choice("terrain", Terrain.values());
        Transport transport = request.choice("transport", Transport.values());
        boolean overnight = request.choice("overnight", new Boolean[] {true, false});

        List<String> items = new ArrayList<>();
        items.add(switch (season) {
            case SPRING, AUTUMN -> "rain jacket";
            case SUMMER -> "sun hat";
            case WINTER -> "gloves";
        });
        items.add(switch (transport) {
            case FOOT -> "boots";
            case BICYCLE -> tyres(season, terrain);
            case TRAIN -> "ticket";
            case CAR -> "driving licence";
        });
        if (terrain == Terrain.DESERT) {
            items.add("four litres of water");
        }
        if (overnight) {
            items.add(terrain == Terrain.CITY ? "hotel booking" : "tent");
        }
        return Response.ok(items);
    }

    private static String tyres(Season season, Terrain terrain) {
        int grip = switch (terrain) {
            case CITY -> 0;
            case COAST -> 1;
            case FOREST, DESERT -> 2;
            case MOUNTAIN -> 3;
        };
        int wanted = season == Season.WINTER ? grip + 1 : grip;
        return TYRES[Faults.PLANTED ? wanted : Math.min(wanted, TYRES.length - 1)];
    }
}
