package squirrel.agent.store;

import java.io.IOException;
import java.sql.SQLException;
import java.util.List;
import org.slf4j.LoggerFactory;

/**
 * The index's tables. Triggers keep the totals, so that opening the store reads one row however
 * much it holds. {@code used} counts up with every use, so that a clock that jumps cannot upset the
 * order of eviction.
 */
final class IndexSchema {
  /**
   * Format 2 adds secret entries, whose {@code shared} is 2. A reader of format 1 would give them
   * to any member, so it must refuse the store. Format 3 adds witnesses to a record. An earlier
   * format is taken over as it is.
   */
  static final int VERSION = 3;

  /** Picks the large bodies. A query uses their index only if it has these very words. */
  static final String LARGE = "length > " + Capacity.LARGE;

  private static final List<String> STATEMENTS =
      List.of(
          """
          CREATE TABLE bodies (digest BLOB PRIMARY KEY, length INTEGER NOT NULL,
            charge INTEGER NOT NULL, synced INTEGER NOT NULL) WITHOUT ROWID""",
          "CREATE INDEX unsynced ON bodies (digest) WHERE synced = 0",
          """
          CREATE TABLE entries (id INTEGER PRIMARY KEY, key BLOB NOT NULL, variant TEXT NOT NULL,
            digest BLOB NOT NULL, shared INTEGER NOT NULL, used INTEGER NOT NULL,
            hits INTEGER NOT NULL, record BLOB NOT NULL)""",
          "CREATE INDEX by_key ON entries (key)",
          "CREATE INDEX by_digest ON entries (digest)",
          "CREATE INDEX by_use ON entries (used)",
          "CREATE TABLE totals (entries INTEGER, bodies INTEGER, bytes INTEGER)",
          "INSERT INTO totals VALUES (0, 0, 0)",
          """
          CREATE TRIGGER body_added AFTER INSERT ON bodies BEGIN
            UPDATE totals SET bodies = bodies + 1, bytes = bytes + new.charge; END""",
          """
          CREATE TRIGGER body_removed AFTER DELETE ON bodies BEGIN
            UPDATE totals SET bodies = bodies - 1, bytes = bytes - old.charge; END""",
          """
          CREATE TRIGGER entry_added AFTER INSERT ON entries BEGIN
            UPDATE totals SET entries = entries + 1, bytes = bytes + length(new.record); END""",
          """
          CREATE TRIGGER entry_removed AFTER DELETE ON entries BEGIN
            UPDATE totals SET entries = entries - 1, bytes = bytes - length(old.record); END""",
          "PRAGMA user_version = " + VERSION);

  private IndexSchema() {}

  /** Makes the tables of a new index, and refuses one from a later release without touching it. */
  static void prepare(Database database) throws SQLException, IOException {
    long version = database.number("PRAGMA user_version");
    if (version > VERSION) {
      throw new IOException(
          "a newer Squirrel wrote it (format "
              + version
              + ", and this one reads "
              + VERSION
              + "); upgrade Squirrel, or delete the folder");
    }
    if (version == 0) {
      // A new index has nothing to lose, and each fsync here would delay the first answer.
      database.execute("PRAGMA synchronous = OFF");
      database.execute("PRAGMA journal_mode = WAL");
      database.transaction(
          () -> {
            for (String statement : STATEMENTS) {
              database.execute(statement);
            }
          });
    }
    indexLargeBodies(database);
    if (version > 0 && version < VERSION) {
      database.execute("PRAGMA user_version = " + VERSION);
    }
    database.execute("PRAGMA synchronous = NORMAL");
    // Checkpoints run in the background; these bound the log if writes never pause.
    database.execute("PRAGMA wal_autocheckpoint = 4000");
    database.execute("PRAGMA journal_size_limit = 1048576");
  }

  /** SQLite keeps this index up for any release, and all works without it: it is no new format. */
  private static void indexLargeBodies(Database database) {
    try {
      database.execute(
          "CREATE INDEX IF NOT EXISTS large ON bodies (length, charge) WHERE " + LARGE);
    } catch (SQLException e) {
      LoggerFactory.getLogger(IndexSchema.class).debug("Cannot index the large bodies", e);
    }
  }
}
