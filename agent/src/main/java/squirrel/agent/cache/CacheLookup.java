package squirrel.agent.cache;

import com.google.common.collect.Lists;
import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Reason;
import squirrel.agent.rules.Freshness;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;
import squirrel.agent.store.Store;
import squirrel.agent.store.Write;

/**
 * Finds a whole response: in the store, in a write in progress, in another's fetch, or by a fetch.
 */
final class CacheLookup {
  /** Each wait settles one variant of a URL, and few URLs have more in demand at once. */
  private static final int MAX_WAITS = 4;

  /** After this many silent fetches a request makes its own, so it waits a few seconds at most. */
  private static final int MAX_OVERDUE = 2;

  private final Store store;
  private final InstantSource clock;
  private final PendingWrites writes;
  private final RequestCoalescer coalescer;
  private final ConditionalFetcher fetching;
  private final BackgroundRevalidator refreshes = new BackgroundRevalidator();

  CacheLookup(
      Store store,
      InstantSource clock,
      PendingWrites writes,
      RequestCoalescer coalescer,
      ConditionalFetcher fetching) {
    this.store = store;
    this.clock = clock;
    this.writes = writes;
    this.coalescer = coalescer;
    this.fetching = fetching;
  }

  CacheResult obtain(CacheQuery query) throws IOException {
    Found local = local(query, null);
    if (local != null) {
      return CacheResult.of(local);
    } else if (query.control().onlyIfCached()) {
      return CacheResult.notCached(query.call().url());
    } else if (query.demandsValidation()
        || coalescer.recentRefusal(query, clock.instant()) != null) {
      return fetching.fetch(query);
    }
    return collapsed(query);
  }

  private CacheResult collapsed(CacheQuery query) throws IOException {
    int overdue = 0;
    for (int waits = 0; waits < MAX_WAITS && overdue < MAX_OVERDUE; waits++) {
      RequestCoalescer.Flight flight = coalescer.join(query);
      if (flight.isMine()) {
        return lead(query, flight);
      }
      RequestCoalescer.Landing landing;
      Head awaited;
      Found local;
      try (var unused = flight.attend(query.call().cancellation())) {
        landing = flight.await(query.call().cancellation());
        awaited =
            landing instanceof RequestCoalescer.Landing.Fetched fetched ? fetched.head() : null;
        local = local(query, awaited);
      }

      if (local != null) {
        return CacheResult.of(local);
      } else if (landing instanceof RequestCoalescer.Landing.Alone
          || (awaited != null && query.fits(awaited) && !mayUse(query, awaited, awaited))) {
        break;
      }
      overdue += landing instanceof RequestCoalescer.Landing.Overdue ? 1 : 0;
    }
    CacheResult result = fetching.fetch(query);
    return overdue > 0 ? preferEarlier(query, result) : result;
  }

  private CacheResult lead(CacheQuery query, RequestCoalescer.Flight flight) throws IOException {
    RequestCoalescer.Landing landing = new RequestCoalescer.Landing.Alone();
    try {
      // Another flight may have landed since this request looked.
      Found local = local(query, null);
      if (local != null) {
        landing = new RequestCoalescer.Landing.Idle();
        return CacheResult.of(local);
      }
      CacheResult result = fetching.fetch(flight.forAll(query));
      result = flight.overlaps() ? preferEarlier(query, result) : result;
      Head kept = result.kept();
      if (kept != null) {
        landing = new RequestCoalescer.Landing.Fetched(kept);
      }
      return result;
    } finally {
      flight.land(landing, query.call().cancellation());
    }
  }

  /** A copy that needs no fetch; {@code awaited} is the head for which this request waited. */
  private @Nullable Found local(CacheQuery query, @Nullable Head awaited) {
    // Listed before the lookup: a write that ends in between is then in one or the other.
    List<Write> inProgress = writes.of(query.key());
    Found stored = stored(query, awaited);
    if (stored != null || inProgress.isEmpty()) {
      return stored;
    }
    Found followed = follow(query, inProgress, awaited);
    return followed != null ? followed : stored(query, awaited);
  }

  private @Nullable Found follow(CacheQuery query, List<Write> inProgress, @Nullable Head awaited) {
    for (Write write : inProgress) {
      Write claim =
          query.fits(write.head()) && mayUse(query, write.head(), awaited)
              ? write.follow().orElse(null)
              : null;
      if (claim != null) {
        return new Found.Writing(claim, Outcome.LOCAL_HIT.because(Reuse.COLLAPSED));
      }
    }
    return null;
  }

  /**
   * Of fetches that overlap because the origin is slow, only the first to be answered goes on to
   * the body.
   */
  private CacheResult preferEarlier(CacheQuery query, CacheResult result) {
    if (!(result.found() instanceof Found.Writing own)) {
      return result;
    }
    List<Write> oldestFirst = Lists.reverse(writes.of(query.key()));
    int place = Math.max(0, oldestFirst.indexOf(own.write()));
    Found earlier = follow(query, oldestFirst.subList(0, place), null);
    if (earlier == null) {
      return result;
    }
    own.close();
    return CacheResult.of(earlier);
  }

  /** A stored copy that may be used as it is. Starts the refresh that this may call for. */
  @Nullable Found stored(CacheQuery query, @Nullable Head awaited) {
    Entry entry = query.select(store.lookup(query.key()));
    if (entry == null) {
      return null;
    }
    Instant now = clock.instant();
    Freshness freshness = ParsedHead.of(entry.head()).freshness();
    if (mayUse(query, entry.head(), awaited)) {
      Reason ifStale = awaited == null ? Reuse.MAX_STALE : Reuse.COLLAPSED;
      return new Found.Stored(
          entry, Outcome.LOCAL_HIT.because(freshness.isFresh(now) ? null : ifStale));
    }
    if (freshness.usableWhileRevalidating(query.control(), now) && refresh(query, entry)) {
      return new Found.Stored(entry, Outcome.LOCAL_HIT.because(Reuse.STALE_WHILE_REVALIDATE));
    }
    return null;
  }

  private boolean refresh(CacheQuery query, Entry stale) {
    CacheQuery unwatched = query.unwatched();
    return query.control().onlyIfCached()
        || refreshes.start(stale.head(), () -> fetching.fetch(unwatched).found());
  }

  private boolean mayUse(CacheQuery query, Head head, @Nullable Head awaited) {
    Freshness freshness = ParsedHead.of(head).freshness();
    boolean waitedForIt =
        awaited != null
            && awaited.variant().equals(head.variant())
            && awaited.received().toEpochMilli() == head.received().toEpochMilli();
    return freshness.usable(query.control(), clock.instant())
        || (waitedForIt && freshness.usableByWaiter(query.control()));
  }
}
