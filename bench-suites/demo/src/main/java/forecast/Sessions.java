package forecast;

import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;

/** Logs users in, and knows them again by their bearer tokens. */
final class Sessions {
    private record Account(boolean admin) {
    }

    private final Database database;
    private final Map<String, Account> byAuthorization = new HashMap<>();

    Sessions(Database database) {
        this.database = database;
    }

    Response login(Request request) throws SQLException {
        Json body = request.json();
        Account account = database
            .query("SELECT is_admin FROM account WHERE username = ? AND password = ?",
                row -> new Account(row.getBoolean("is_admin")),
                body.get("username").text(), body.get("password").text())
            .stream().findFirst()
            .orElseThrow(() -> new Refusal(401, "wrong user name or password"));
        String token = UUID.randomUUID().toString();
        byAuthorization.put("Bearer " + token, account);
        return Response.ok(Map.of("token", token));
    }

    void requireUser(Request request) {
        if (!byAuthorization.containsKey(request.header("Authorization"))) {
            throw new Refusal(401, "log in first");
        }
    }

    void requireAdmin(Request request) {
        requireUser(request);
        if (!byAuthorization.get(request.header("Authorization")).admin()) {
            throw new Refusal(403, "only an administrator may do this");
        }
    }
}
