package tecton.snapshot;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/** An HSQLDB database, of release 2. */
final class Hsqldb extends Database {
    static final String REGISTRY = "org.hsqldb.DatabaseManager";

    private Hsqldb(Object engine) {
        super(engine);
    }

    static List<Database> open(Class<?> registry) throws ReflectiveOperationException {
        List<Database> found = new ArrayList<>();
        // Databases are numbered from 0 as they are opened.
        int opened = ((Number) field(registry, null, "dbIDCounter")).intValue();
        for (int id = 0; id <= opened; id++) {
            Object engine = registry.getMethod("getDatabase", int.class).invoke(null, id);
            if (engine != null) {
                found.add(new Hsqldb(engine));
            }
        }
        return found;
    }

    @Override
    Connection connect() throws ReflectiveOperationException {
        Object session = call(call(engine, "getSessionManager"), "newSysSession");
        ClassLoader loader = engine.getClass().getClassLoader();
        return (Connection) Class.forName("org.hsqldb.jdbc.JDBCConnection", true, loader)
            .getConstructor(Class.forName("org.hsqldb.SessionInterface", true, loader)).newInstance(session);
    }

    @Override
    String foreignKeys(boolean on) {
        return "SET DATABASE REFERENTIAL INTEGRITY " + on;
    }

    @Override
    List<String> counters(Connection connection) throws SQLException {
        List<String> statements = statements(connection,
            "SELECT SEQUENCE_SCHEMA, SEQUENCE_NAME, NEXT_VALUE FROM INFORMATION_SCHEMA.SEQUENCES"
                + " WHERE SEQUENCE_SCHEMA <> 'SYSTEM_LOBS'",
            "ALTER SEQUENCE %s.%s RESTART WITH %s");
        // No view shows the next value of an identity column, but the script that would make the database does.
        for (String line : statements(connection, "SCRIPT", "%s")) {
            if (line.matches("ALTER TABLE (?!SYSTEM_LOBS\\.).* ALTER COLUMN .* RESTART WITH -?\\d+")) {
                statements.add(line);
            }
        }
        return statements;
    }

    @Override
    String overriding(Connection connection) {
        return "OVERRIDING SYSTEM VALUE";
    }
}
