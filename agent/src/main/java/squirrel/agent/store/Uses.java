package squirrel.agent.store;

import com.google.common.collect.Iterables;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.atomic.AtomicLong;

/** Notes hits in memory, so that the path of a hit writes nothing, until the index takes them. */
final class Uses {
  private final ConcurrentMap<Slot, Use> pending = new ConcurrentHashMap<>();
  private final AtomicLong counter = new AtomicLong();

  private record Use(long last, long hits) {
    Use plus(Use other) {
      return new Use(Math.max(last, other.last), hits + other.hits);
    }
  }

  void resumeAfter(long lastUse) {
    counter.set(lastUse);
  }

  /** A number above that of every use so far. */
  long next() {
    return counter.incrementAndGet();
  }

  void record(Head head) {
    pending.merge(Slot.of(head), new Use(next(), 1), Use::plus);
  }

  int size() {
    return pending.size();
  }

  /**
   * Moves up to {@code limit} slots' uses into the index. A failure loses them, which is harmless.
   */
  void drain(Index index, int limit) throws SQLException {
    Map<Slot, Use> batch = new HashMap<>();
    for (Slot slot : Iterables.limit(pending.keySet(), limit)) {
      Use use = pending.remove(slot);
      if (use != null) {
        batch.put(slot, use);
      }
    }
    if (!batch.isEmpty()) {
      index.transaction(
          () -> {
            for (Map.Entry<Slot, Use> use : batch.entrySet()) {
              index.recordUse(use.getKey(), use.getValue().last(), use.getValue().hits());
            }
          });
    }
  }
}
