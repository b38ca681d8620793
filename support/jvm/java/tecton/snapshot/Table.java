package tecton.snapshot;

import java.sql.Array;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** A table, and a copy of its rows in memory. The service's database never shows the copy. */
final class Table {
    final String name;
    private final String schema;
    private final String bareName;
    private final List<String> columns = new ArrayList<>();
    private Object[][] rows;

    private Table(String schema, String bareName) {
        this.schema = schema;
        this.bareName = bareName;
        name = quote(schema) + "." + quote(bareName);
    }

    /** The service's own tables, without views and the database's catalogue. */
    static List<Table> all(Connection connection) throws SQLException {
        List<Table> tables = new ArrayList<>();
        String[] kinds = {"TABLE", "BASE TABLE"};
        try (ResultSet found = connection.getMetaData().getTables(null, null, null, kinds)) {
            while (found.next()) {
                String schema = found.getString("TABLE_SCHEM");
                if (!schema.matches("(?i)INFORMATION_SCHEMA|PG_CATALOG|SYSTEM_LOBS")) {
                    tables.add(new Table(schema, found.getString("TABLE_NAME")));
                }
            }
        }
        return tables;
    }

    static String quote(String name) {
        return '"' + name.replace("\"", "\"\"") + '"';
    }

    void save(Connection connection) throws SQLException {
        // The names are patterns here, in which an underscore stands for any character.
        try (ResultSet found = connection.getMetaData().getColumns(null, schema, bareName, null)) {
            while (found.next()) {
                if (found.getString("TABLE_NAME").equals(bareName) && !isComputed(found)) {
                    columns.add(quote(found.getString("COLUMN_NAME")));
                }
            }
        }
        rows = read(connection);
    }

    boolean hasChanged(Connection connection) throws SQLException {
        return !Arrays.deepEquals(rows, read(connection));
    }

    void restore(Connection connection, String overriding) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute("DELETE FROM " + name);
        }
        String marks = String.join(",", Collections.nCopies(columns.size(), "?"));
        String sql = "INSERT INTO " + name + " (" + String.join(",", columns) + ") %s VALUES (" + marks + ")";
        try (PreparedStatement insert = prepare(connection, sql, overriding)) {
            for (Object[] row : rows) {
                for (int i = 0; i < row.length; i++) {
                    insert.setObject(i + 1, row[i]);
                }
                insert.execute();
            }
        }
    }

    /** HSQLDB refuses the clause for a table that has no use for it. */
    private static PreparedStatement prepare(Connection connection, String sql, String clause) throws SQLException {
        try {
            return connection.prepareStatement(sql.replace("%s", clause));
        } catch (SQLException refused) {
            return connection.prepareStatement(sql.replace("%s", ""));
        }
    }

    /** Older drivers do not say, and recompute such a column whatever it is given. */
    private static boolean isComputed(ResultSet column) throws SQLException {
        return column.getMetaData().getColumnCount() >= 24
            && column.getMetaData().getColumnLabel(24).equalsIgnoreCase("IS_GENERATEDCOLUMN")
            && "YES".equals(column.getString(24));
    }

    private Object[][] read(Connection connection) throws SQLException {
        List<Object[]> all = new ArrayList<>();
        String sql = "SELECT " + String.join(",", columns) + " FROM " + name;
        try (Statement statement = connection.createStatement(); ResultSet found = statement.executeQuery(sql)) {
            while (found.next()) {
                Object[] row = new Object[columns.size()];
                for (int i = 0; i < row.length; i++) {
                    row[i] = value(found, i + 1);
                }
                all.add(row);
            }
        }
        return all.toArray(new Object[0][]);
    }

    /** A value that outlasts its row. Large objects and arrays come as handles, so they are read whole. */
    private static Object value(ResultSet row, int column) throws SQLException {
        switch (row.getMetaData().getColumnType(column)) {
            case Types.BLOB:
            case Types.JAVA_OBJECT:
                return row.getBytes(column);
            case Types.CLOB:
            case Types.NCLOB:
            case Types.TIME:
                return row.getString(column);
            case Types.ARRAY:
                Array array = row.getArray(column);
                return array == null ? null : array.getArray();
            default:
                return row.getObject(column);
        }
    }
}
