package forecast;

import java.util.Map;

/** A request that the service turns down on purpose, with a 4xx status. */
final class Refusal extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final int status;

    Refusal(int status, String reason) {
        super(reason, null, false, false);
        this.status = status;
    }

    /** Turns the request down with a 400 unless the condition holds. */
    static void unless(boolean condition, String reason) {
        if (!condition) {
            throw new Refusal(400, reason);
        }
    }

    Response response() {
        return new Response(status, Map.of("error", getMessage()));
    }
}
