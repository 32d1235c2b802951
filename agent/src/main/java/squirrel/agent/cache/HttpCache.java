package squirrel.agent.cache;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Answer;
import squirrel.agent.http.Call;
import squirrel.agent.http.Reason;
import squirrel.agent.rules.Conditions;
import squirrel.agent.rules.Freshness;
import squirrel.agent.rules.Ranges;
import squirrel.agent.rules.Storability;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Store;
import squirrel.protocol.id.ObjectKey;

/** An HTTP shared cache (RFC 9111) over a store. Safe for use by many threads. */
public final class HttpCache {
  /** Enough to get past a damaged copy and a damaged older variant behind it. */
  private static final int MAX_TRIES = 3;

  private final Store store;
  private final InstantSource clock;
  private final RequestCoalescer coalescer;
  private final CacheWriter admission;
  private final CacheLookup retrieval;
  private final Answers answers;
  private final PassThrough passThrough;

  public HttpCache(Store store, InstantSource clock) {
    this(store, clock, RequestCoalescer.PATIENCE);
  }

  HttpCache(Store store, InstantSource clock, Duration patience) {
    coalescer = new RequestCoalescer(patience);
    this.store = store;
    this.clock = clock;
    PendingWrites writes = new PendingWrites();
    admission = new CacheWriter(store, clock, writes, coalescer);
    ConditionalFetcher fetching = new ConditionalFetcher(store, clock, admission);
    retrieval = new CacheLookup(store, clock, writes, coalescer, fetching);
    answers = new Answers(store, clock, retrieval);
    passThrough = new PassThrough(store, clock, admission, fetching, answers);
  }

  /** Answers any request, blocking until the head is known. */
  public Answer serve(Call call, Source source) throws IOException {
    CacheQuery query = new CacheQuery(call, source);
    Reason bypass = Storability.ofRequest(call).orElse(null);
    if (bypass != null) {
      return query.control().onlyIfCached()
          ? answers.of(query, CacheResult.notCached(call.url()))
          : passThrough.bypass(call, source, bypass);
    }
    for (int tries = 1; ; tries++) {
      try {
        return serve(query);
      } catch (UnreadableCopyException e) {
        store.remove(e.entry());
        if (tries == MAX_TRIES) {
          throw e;
        }
      }
    }
  }

  private Answer serve(CacheQuery query) throws IOException {
    Call call = query.call();
    if (call.method().equals("HEAD") || Ranges.isPartial(call.headers())) {
      return servePart(query);
    }
    // What will not be stored is best asked for in the client's own words.
    Reason refusal =
        Conditions.presentIn(call.headers()) || call.headers().contains(HttpHeader.RANGE)
            ? coalescer.recentRefusal(query, clock.instant())
            : null;
    if (refusal != null
        && !query.control().onlyIfCached()
        && query.select(store.lookup(query.key())) == null) {
      return passThrough.bypass(call, query.source(), refusal);
    }
    return answers.of(query, retrieval.obtain(query));
  }

  /** Neither a HEAD nor a seek waits for a whole body. */
  private Answer servePart(CacheQuery query) throws IOException {
    Found usable = retrieval.stored(query, null);
    if (usable != null) {
      return answers.of(query, CacheResult.of(usable));
    } else if (query.control().onlyIfCached()) {
      return answers.of(query, CacheResult.notCached(query.call().url()));
    }
    return passThrough.part(query.attempt(store.lookup(query.key()), clock.instant()));
  }

  /** Answers a GET for a fresh copy that is in memory, or returns null. Never blocks. */
  public @Nullable Answer serveAtOnce(Call call, Source source) {
    if (!call.method().equals("GET")
        || call.headers().contains(HttpHeader.RANGE)
        || Storability.ofRequest(call).isPresent()) {
      return null;
    }
    CacheQuery query = new CacheQuery(call, source);
    List<Entry> stored = store.lookupAtOnce(query.key());
    Entry entry = stored == null ? null : query.select(stored);
    if (entry == null) {
      return null;
    }
    Freshness freshness = ParsedHead.of(entry.head()).freshness();
    Instant now = clock.instant();
    return freshness.isFresh(now) && freshness.usable(query.control(), now)
        ? answers.atOnce(call, entry)
        : null;
  }

  /**
   * Finds, validates or fetches and stores the whole response to a GET that {@link
   * Storability#ofRequest} allows. The call's conditions and ranges are ignored.
   */
  public Found obtain(Call call, Source source) throws IOException {
    return retrieval.obtain(new CacheQuery(call, source)).found();
  }

  /** Removes and counts the copies of a URL. Downloads in progress gain no further readers. */
  public int invalidate(ObjectKey key) {
    return admission.invalidate(key);
  }
}
