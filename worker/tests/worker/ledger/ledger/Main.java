package ledger;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;

/** Runs the SQL in each request's body: {@code Main PORT HOST JDBC_URL STATEMENT...}. */
public final class Main {
    private static Connection database;

    /** Its initialiser runs at the first query, and never again. */
    private static final class Rows {
        private static final String SEPARATOR = String.valueOf(' ');

        static String text(ResultSet rows) throws SQLException {
            List<String> cells = new ArrayList<>();
            while (rows.next()) {
                for (int column = 1; column <= rows.getMetaData().getColumnCount(); column++) {
                    cells.add(rows.getString(column));
                }
            }
            return String.join(SEPARATOR, cells);
        }
    }

    private Main() {
    }

    /** Runs the statements that it is given, and then serves. */
    public static void main(String[] args) throws IOException, SQLException {
        database = DriverManager.getConnection(args[2]);
        for (int i = 3; i < args.length; i++) {
            run(args[i]);
        }
        System.setProperty("sun.net.httpserver.nodelay", "true");
        HttpServer server = HttpServer.create(new InetSocketAddress(args[1], Integer.parseInt(args[0])), 0);
        server.createContext("/sql", Main::handle);
        server.start();
    }

    private static void handle(HttpExchange exchange) throws IOException {
        try (exchange) {
            String answer;
            try {
                answer = run(new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8));
            } catch (SQLException refused) {
                answer = "refused";
            }
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write(answer.getBytes(StandardCharsets.UTF_8));
        }
    }

    private static String run(String sql) throws SQLException {
        try (Statement statement = database.createStatement()) {
            return statement.execute(sql) ? Rows.text(statement.getResultSet()) : "done";
        }
    }
}
