package squirrel.agent.store;

import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.SQLException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The index's life: the folder's lock, opening, and replacing an index that turns out damaged. A
 * failure here never reaches a request, which sees an empty store. Not thread-safe.
 */
final class IndexFile implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(IndexFile.class);
  private static final long LOCK_POLL_MILLIS = 25;

  private final Path folder;
  private final Path file;
  private final Runnable onReplaced;
  private @Nullable FileChannel lock;
  private @Nullable Index index;
  private volatile @Nullable String problem;
  private boolean failing;

  /** A use of the index. */
  interface Query<T> {
    T run(Index index) throws SQLException;
  }

  IndexFile(Path folder, Runnable onReplaced) {
    this.folder = folder;
    this.file = folder.resolve("index.db");
    this.onReplaced = onReplaced;
  }

  /**
   * Opens the index, waiting up to {@code patience} for another process to let go of the folder.
   */
  void open(Duration patience) {
    try {
      BodyFiles.makeFolder(folder);
      takeLock(patience);
      try {
        index = Index.open(file);
      } catch (SQLException e) {
        if (!Database.isDamage(e)) {
          throw e;
        }
        setAside(e);
        index = Index.open(file);
      }
    } catch (IOException | SQLException e) {
      giveUp(e);
    }
  }

  private void takeLock(Duration patience) throws IOException {
    FileChannel channel =
        FileChannel.open(
            folder.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    lock = channel;
    long deadline = System.nanoTime() + patience.toNanos();
    while (tryLock(channel) == null) {
      if (System.nanoTime() - deadline >= 0) {
        throw new IOException(
            "another Squirrel process has it open; let that one finish, and try again");
      }
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(LOCK_POLL_MILLIS));
    }
  }

  private static @Nullable FileLock tryLock(FileChannel channel) throws IOException {
    try {
      return channel.tryLock();
    } catch (OverlappingFileLockException e) {
      return null;
    }
  }

  /** Why there is no index; null while there is one. Any thread may ask. */
  @Nullable String problem() {
    return problem;
  }

  Path path() {
    return file;
  }

  /** The query's result, or {@code otherwise} if the index cannot give one. */
  <T> T ask(Query<T> query, T otherwise) {
    if (index == null) {
      return otherwise;
    }
    try {
      return query.run(index);
    } catch (SQLException e) {
      if (Database.isDamage(e)) {
        replace(e);
      } else {
        LOG.atLevel(failing ? org.slf4j.event.Level.DEBUG : org.slf4j.event.Level.WARN)
            .log("The cache's index in {} failed: {}", folder, e.getMessage());
        failing = true;
      }
      return otherwise;
    }
  }

  /** Starts again with an empty index. The old one is kept for inspection if it was damaged. */
  void replace(@Nullable SQLException damage) {
    if (index == null) {
      return;
    }
    index.close();
    index = null;
    try {
      setAside(damage);
      index = Index.open(file);
    } catch (IOException | SQLException e) {
      giveUp(e);
    }
    onReplaced.run();
  }

  private void setAside(@Nullable SQLException damage) throws IOException {
    Path aside = folder.resolve("index.db.damaged");
    Files.deleteIfExists(aside);
    Files.deleteIfExists(folder.resolve("index.db-wal"));
    Files.deleteIfExists(folder.resolve("index.db-shm"));
    if (damage != null && Files.exists(file)) {
      LOG.warn(
          "The cache's index is damaged ({}). It is now {}, and the cache starts empty.",
          damage.getMessage(),
          aside);
      Files.move(file, aside);
    }
    Files.deleteIfExists(file);
  }

  private void giveUp(Exception cause) {
    close();
    String why =
        cause instanceof AccessDeniedException
            ? "this user may not write to it"
            : cause instanceof FileAlreadyExistsException
                ? "a file is in its place"
                : cause.getMessage();
    problem = "The cache in " + folder + " cannot be used: " + why + ".";
    LOG.warn("{} Requests pass through.", problem);
  }

  @Override
  public void close() {
    problem = "The cache is closed.";
    if (index != null) {
      index.close();
      index = null;
    }
    try {
      if (lock != null) {
        lock.close();
      }
    } catch (IOException e) {
      LOG.debug("Cannot release the cache's lock", e);
    }
  }
}
