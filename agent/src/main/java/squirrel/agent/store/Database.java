package squirrel.agent.store;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.slf4j.LoggerFactory;
import org.sqlite.JDBC;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteErrorCode;

/** One SQLite connection, with its statements prepared once. Not thread-safe. */
final class Database implements AutoCloseable {
  private final Connection connection;
  private final Map<String, PreparedStatement> prepared = new HashMap<>();

  /** Reads the current row. */
  interface Row<T> {
    T read(ResultSet row) throws SQLException;
  }

  /** Statements that take effect together. */
  interface Work {
    void run() throws SQLException;
  }

  /** A value that no sound index holds. */
  static SQLException damage(String what) {
    return new SQLException(what, null, SQLiteErrorCode.SQLITE_CORRUPT.code);
  }

  /** Our statements are fixed, so a plain error or a broken constraint means a broken file too. */
  static boolean isDamage(SQLException e) {
    SQLiteErrorCode code = SQLiteErrorCode.getErrorCode(e.getErrorCode() & 0xff);
    return code == SQLiteErrorCode.SQLITE_CORRUPT
        || code == SQLiteErrorCode.SQLITE_NOTADB
        || code == SQLiteErrorCode.SQLITE_ERROR
        || code == SQLiteErrorCode.SQLITE_CONSTRAINT;
  }

  Database(Path file) throws SQLException {
    SQLiteConfig config = new SQLiteConfig();
    config.setGetGeneratedKeys(false);
    // Only a checkpoint, or a stranger, can hold the lock, and requests wait behind this
    // connection.
    config.setBusyTimeout(250);
    // As a URI, since the driver would read a question mark in a folder's name as options.
    connection =
        JDBC.createConnection(JDBC.PREFIX + file.toUri().toASCIIString(), config.toProperties());
  }

  void execute(String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
  }

  void update(String sql, Object... values) throws SQLException {
    try {
      bind(sql, values).executeUpdate();
    } catch (SQLException e) {
      throw discard(sql, e);
    }
  }

  <T> List<T> query(String sql, Row<T> reader, Object... values) throws SQLException {
    List<T> results = new ArrayList<>();
    try (ResultSet rows = bind(sql, values).executeQuery()) {
      while (rows.next()) {
        results.add(reader.read(rows));
      }
    } catch (SQLException e) {
      throw discard(sql, e);
    }
    return results;
  }

  /** The first column of the first row; 0 without one. */
  long number(String sql, Object... values) throws SQLException {
    List<Long> numbers = query(sql, row -> row.getLong(1), values);
    return numbers.isEmpty() ? 0 : numbers.get(0);
  }

  void transaction(Work work) throws SQLException {
    update("BEGIN IMMEDIATE");
    try {
      work.run();
      update("COMMIT");
    } catch (SQLException | RuntimeException e) {
      try {
        update("ROLLBACK");
      } catch (SQLException alreadyRolledBack) {
        e.addSuppressed(alreadyRolledBack);
      }
      throw e;
    }
  }

  private PreparedStatement bind(String sql, Object... values) throws SQLException {
    PreparedStatement statement = prepared.get(sql);
    if (statement == null) {
      statement = connection.prepareStatement(sql);
      prepared.put(sql, statement);
    }
    for (int i = 0; i < values.length; i++) {
      statement.setObject(i + 1, values[i]);
    }
    return statement;
  }

  /** The driver finalises a statement that fails, so it must be prepared again. */
  private SQLException discard(String sql, SQLException failure) {
    PreparedStatement statement = prepared.remove(sql);
    try {
      if (statement != null) {
        statement.close();
      }
    } catch (SQLException e) {
      failure.addSuppressed(e);
    }
    return failure;
  }

  @Override
  public void close() {
    try {
      connection.close();
    } catch (SQLException e) {
      LoggerFactory.getLogger(Database.class).debug("Cannot close the cache's index", e);
    }
  }
}
