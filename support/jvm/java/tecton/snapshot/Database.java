package tecton.snapshot;

import java.lang.reflect.Field;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;

/** An embedded database, and a snapshot of its rows and counters. */
abstract class Database {
    /** The driver's own object for the database. */
    protected final Object engine;
    private final List<Table> tables = new ArrayList<>();
    private List<String> names;
    private List<String> counters;
    private Connection connection;

    Database(Object engine) {
        this.engine = engine;
    }

    /** An administrator's connection, made from inside, so that it needs no password. */
    abstract Connection connect() throws ReflectiveOperationException;

    /** The statement that turns the checking and cascading of foreign keys on or off. */
    abstract String foreignKeys(boolean on);

    /** The statements that would put every sequence and identity column back to where it is now. */
    abstract List<String> counters(Connection connection) throws SQLException;

    /** What an INSERT must say to set an identity column that is always generated. */
    abstract String overriding(Connection connection) throws SQLException;

    final void save() throws ReflectiveOperationException, SQLException {
        connection = connect();
        names = new ArrayList<>();
        for (Table table : Table.all(connection)) {
            table.save(connection);
            tables.add(table);
            names.add(table.name);
        }
        counters = counters(connection);
        execute("COMMIT");
    }

    /** Puts back the tables and counters that have changed, and leaves the others alone. */
    final void restore() throws SQLException {
        List<String> now = new ArrayList<>();
        Table.all(connection).forEach(table -> now.add(table.name));
        if (!now.equals(names)) {
            throw new SQLException("a table was created or dropped since the snapshot");
        }
        List<Table> changed = changed();
        if (!changed.isEmpty()) {
            execute(foreignKeys(false));
            for (Table table : changed) {
                table.restore(connection, overriding(connection));
            }
            execute("COMMIT");
            execute(foreignKeys(true));
            changed = changed();
        }
        if (!changed.isEmpty()) {
            throw new SQLException("the rows of " + changed.get(0).name + " did not come back as they were");
        }
        List<String> moved = new ArrayList<>(counters);
        moved.removeAll(counters(connection));
        for (String statement : moved) {
            execute(statement);
        }
        execute("COMMIT");
    }

    private List<Table> changed() throws SQLException {
        List<Table> changed = new ArrayList<>();
        for (Table table : tables) {
            if (table.hasChanged(connection)) {
                changed.add(table);
            }
        }
        return changed;
    }

    private void execute(String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    /** For each row of a query, the format filled in with its columns. All but the last are names. */
    static List<String> statements(Connection connection, String query, String format) throws SQLException {
        List<String> statements = new ArrayList<>();
        try (Statement statement = connection.createStatement(); ResultSet rows = statement.executeQuery(query)) {
            while (rows.next()) {
                Object[] words = new Object[rows.getMetaData().getColumnCount()];
                for (int i = 0; i < words.length; i++) {
                    words[i] = i + 1 < words.length ? Table.quote(rows.getString(i + 1)) : rows.getString(i + 1);
                }
                statements.add(String.format(format, words));
            }
        }
        return statements;
    }

    /** A field of an object, or a static one if that is null, however private. */
    static Object field(Class<?> type, Object owner, String name) throws ReflectiveOperationException {
        Field field = type.getDeclaredField(name);
        field.setAccessible(true);
        return field.get(owner);
    }

    static Object call(Object owner, String method) throws ReflectiveOperationException {
        return owner.getClass().getMethod(method).invoke(owner);
    }

    @Override
    public final boolean equals(Object other) {
        return other instanceof Database && ((Database) other).engine == engine;
    }

    @Override
    public final int hashCode() {
        return System.identityHashCode(engine);
    }
}
