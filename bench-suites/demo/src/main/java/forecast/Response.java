package forecast;

/** A status, and a body that is sent as JSON unless it is null. */
record Response(int status, Object body) {
    static Response ok(Object body) {
        return new Response(200, body);
    }
}
