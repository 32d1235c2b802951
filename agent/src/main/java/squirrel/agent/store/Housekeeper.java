package squirrel.agent.store;

import com.google.common.collect.Lists;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.nio.file.Files;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The slow work that no request should wait for. It runs after activity, and never while idle. */
final class Housekeeper implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Housekeeper.class);
  private static final long DELAY_MILLIS = 2000;

  private final Catalog catalog;
  private final BodyFiles files;
  private final Space space;
  private final AtomicBoolean scheduled = new AtomicBoolean();
  private final ScheduledThreadPoolExecutor thread =
      new ScheduledThreadPoolExecutor(
          1,
          new ThreadFactoryBuilder().setNameFormat("store-housekeeper").setDaemon(true).build(),
          new ThreadPoolExecutor.DiscardPolicy());
  private long sweptGeneration = -1;

  Housekeeper(Catalog catalog, BodyFiles files, Space space) {
    this.catalog = catalog;
    this.files = files;
    this.space = space;
    thread.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
  }

  /** Asks for a round soon. Cheap enough for the path of a hit. */
  @SuppressWarnings("FutureReturnValueIgnored") // A round logs its own failure.
  void wake() {
    if (!scheduled.get() && scheduled.compareAndSet(false, true)) {
      thread.schedule(this::scheduledRound, DELAY_MILLIS, TimeUnit.MILLISECONDS);
    }
  }

  private void scheduledRound() {
    scheduled.set(false);
    try {
      round();
    } catch (RuntimeException e) {
      LOG.warn("Tidying the cache failed", e);
    }
  }

  synchronized void round() {
    catalog.removeHidden();
    catalog.saveUses();
    if (sweptGeneration != catalog.generation()) {
      sweep();
    }
    space.enforce();
    syncBodies();
    checkpoint();
  }

  /** Deletes the body files that the index does not name, by their names alone. */
  synchronized int sweep() {
    sweptGeneration = catalog.generation();
    int orphans = 0;
    for (int shelf = 0; shelf < BodyFiles.SHELVES && !thread.isShutdown(); shelf++) {
      orphans += catalog.sweep(shelf);
    }
    return orphans;
  }

  /** Empties the store, while no checkpoint has the index open. */
  synchronized void clear() {
    catalog.clear();
    sweep();
  }

  private void syncBodies() {
    for (List<Stored> batch : Lists.partition(catalog.ask(Index::unsynced, List.of()), 64)) {
      if (thread.isShutdown()) {
        return;
      }
      List<Stored> synced = batch.stream().filter(this::sync).toList();
      catalog.ask(
          index -> {
            index.transaction(
                () -> {
                  for (Stored body : synced) {
                    index.markSynced(body.digest());
                  }
                });
            return true;
          },
          false);
    }
  }

  private boolean sync(Stored body) {
    try {
      files.sync(body.digest());
      return true;
    } catch (IOException e) {
      LOG.debug("Cannot sync body {}", body.digest(), e);
      return false;
    }
  }

  /** On a connection of its own, so that lookups do not wait for its fsync. */
  private void checkpoint() {
    if (catalog.problem() != null || !Files.exists(catalog.indexPath())) {
      return;
    }
    try (Database database = new Database(catalog.indexPath())) {
      database.number("PRAGMA wal_checkpoint(PASSIVE)");
    } catch (SQLException e) {
      LOG.debug("Cannot checkpoint the cache's index", e);
    }
  }

  /** Stops after the current step. What is left unsynced is checked at the next start. */
  @Override
  public void close() {
    thread.shutdown();
    if (!Uninterruptibles.awaitTerminationUninterruptibly(thread, Duration.ofSeconds(5))) {
      LOG.debug("Tidying the cache did not stop in time");
    }
    catalog.removeHidden();
    catalog.saveUses();
  }
}
