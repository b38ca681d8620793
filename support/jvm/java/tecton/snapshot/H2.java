package tecton.snapshot;

import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** An H2 database, of release 1.4 or 2. */
final class H2 extends Database {
    static final String REGISTRY = "org.h2.engine.Engine";

    private H2(Object engine) {
        super(engine);
    }

    /** The databases that have a name. H2 keeps no list of those that are private to one connection. */
    static List<Database> open(Class<?> registry) throws ReflectiveOperationException {
        List<Database> found = new ArrayList<>();
        for (Object entry : new ArrayList<>(((Map<?, ?>) field(registry, null, "DATABASES")).values())) {
            boolean isHolder = entry.getClass().getSimpleName().equals("DatabaseHolder");
            Object engine = isHolder ? field(entry.getClass(), entry, "database") : entry;
            if (engine != null) {
                found.add(new H2(engine));
            }
        }
        return found;
    }

    @Override
    Connection connect() throws ReflectiveOperationException {
        Object session = null;
        for (Method create : engine.getClass().getDeclaredMethods()) {
            if (create.getName().equals("createSession")) {
                // Later releases also take the client's network address, which may be null.
                Object[] arguments = new Object[create.getParameterCount()];
                arguments[0] = call(call(engine, "getSystemSession"), "getUser");
                create.setAccessible(true);
                session = create.invoke(engine, arguments);
            }
        }
        Class<?> type = Class.forName("org.h2.jdbc.JdbcConnection", true, engine.getClass().getClassLoader());
        for (Constructor<?> wrap : type.getConstructors()) {
            if (wrap.getParameterCount() == 3 && wrap.getParameterTypes()[0].isInstance(session)) {
                return (Connection) wrap.newInstance(session, "", "jdbc:default:connection");
            }
        }
        throw new NoSuchMethodException("JdbcConnection takes no session");
    }

    @Override
    String foreignKeys(boolean on) {
        return "SET REFERENTIAL_INTEGRITY " + on;
    }

    @Override
    List<String> counters(Connection connection) throws SQLException {
        // Release 1 lists the counters of identity columns among the sequences.
        String next = isRelease1(connection) ? "CURRENT_VALUE + INCREMENT" : "BASE_VALUE";
        List<String> statements = statements(connection,
            "SELECT SEQUENCE_SCHEMA, SEQUENCE_NAME, " + next + " FROM INFORMATION_SCHEMA.SEQUENCES",
            "ALTER SEQUENCE %s.%s RESTART WITH %s");
        if (!isRelease1(connection)) {
            statements.addAll(statements(connection,
                "SELECT TABLE_SCHEMA, TABLE_NAME, COLUMN_NAME, IDENTITY_BASE FROM INFORMATION_SCHEMA.COLUMNS"
                    + " WHERE IS_IDENTITY = 'YES'",
                "ALTER TABLE %s.%s ALTER COLUMN %s RESTART WITH %s"));
        }
        return statements;
    }

    @Override
    String overriding(Connection connection) throws SQLException {
        return isRelease1(connection) ? "" : "OVERRIDING SYSTEM VALUE";
    }

    private static boolean isRelease1(Connection connection) throws SQLException {
        return connection.getMetaData().getDatabaseMajorVersion() == 1;
    }
}
