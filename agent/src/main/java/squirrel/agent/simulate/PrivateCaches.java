package squirrel.agent.simulate;

import java.util.List;
import java.util.stream.Stream;
import squirrel.protocol.evict.Lru;
import squirrel.protocol.id.ObjectId;

/** A cache on each client, shared with nobody; or, without a size, no cache at all. */
final class PrivateCaches implements Caches {
  private final List<Lru<ObjectId, Copy>> caches;
  private final Conditions conditions;
  private final boolean stores;

  PrivateCaches(Run run, Conditions conditions) {
    this.caches =
        Stream.generate(() -> new Lru<ObjectId, Copy>(run.cacheSize(), Copy::size))
            .limit(conditions.nodes())
            .toList();
    this.conditions = conditions;
    this.stores = run.strategy() == Strategy.BROWSER && conditions.clientCaches();
  }

  @Override
  public void answer(Trip trip) {
    Lru<ObjectId, Copy> cache = caches.get(trip.node);
    Copy held = cache.get(trip.id());
    if (trip.accepts(held)) {
      trip.source = Trip.Source.OWN_CACHE;
      return;
    }
    Copy fetched = trip.toOrigin(held, conditions);
    if (stores) {
      cache.put(trip.id(), fetched, (id, evicted) -> {});
    }
  }

  @Override
  public Remains remains() {
    return new Remains(caches.stream().mapToLong(Lru::bytes).summaryStatistics(), 0, 0);
  }
}
