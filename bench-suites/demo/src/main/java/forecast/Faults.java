package forecast;

/** The faults that are planted for tests to find. {@code -Dforecast.correct=true} takes them all out. */
final class Faults {
    static final boolean PLANTED = !Boolean.getBoolean("forecast.correct");

    private Faults() {
    }
}
