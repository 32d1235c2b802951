package squirrel.agent.cache;

import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Reason;
import squirrel.agent.http.Reply;
import squirrel.agent.rules.Statuses;
import squirrel.agent.rules.Storability;
import squirrel.agent.rules.StoredHeaders;
import squirrel.agent.rules.Unstorable;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;
import squirrel.agent.store.NotStoredException;
import squirrel.agent.store.Store;
import squirrel.agent.store.Write;
import squirrel.protocol.id.ObjectKey;

/** Changes the store to suit a reply: a new entry, a freshened one, or one fewer. */
final class CacheWriter {
  private final Store store;
  private final InstantSource clock;
  private final PendingWrites writes;
  private final RequestCoalescer coalescer;

  CacheWriter(Store store, InstantSource clock, PendingWrites writes, RequestCoalescer coalescer) {
    this.store = store;
    this.clock = clock;
    this.writes = writes;
    this.coalescer = coalescer;
  }

  /** Begins to store a full reply, if it may be stored. */
  CacheResult admit(Attempt attempt, Found.Passed passed) {
    CacheQuery query = attempt.query();
    Reply reply = passed.reply();
    Entry stale = attempt.stale();
    boolean trouble =
        Statuses.isTrouble(reply.status()) || Storability.isChallenge(reply.headers());
    if (stale != null && !trouble) {
      // The origin has moved on, so the old copy must go even if the new one is never stored.
      store.remove(stale);
    }
    Reason refusal =
        reply.doubtful()
            ? Unstorable.DOUBTFUL_FRAMING
            : Storability.ofResponse(query.call(), reply.status(), reply.headers()).orElse(null);
    if (refusal != null && !trouble) {
      coalescer.markUnstorable(query, refusal, clock.instant());
    }
    if (refusal != null || !query.source().keeps(reply)) {
      return CacheResult.of(new Found.Passed(reply, attempt.amend(passed.outcome(), refusal)));
    }
    coalescer.markStorable(query);
    return begin(attempt, reply, passed.outcome());
  }

  private CacheResult begin(Attempt attempt, Reply reply, Outcome given) {
    Head head = head(attempt, reply, reply.status(), reply.headers(), reply.provenance().get());
    try {
      Write write = store.beginForReader(head, reply.body(), reply.provenance());
      writes.add(write);
      return new CacheResult(
          new Found.Writing(write, attempt.amend(given, null)),
          reply.age() == null ? reply.headers() : null);
    } catch (NotStoredException e) {
      return CacheResult.of(new Found.Passed(reply, attempt.amend(given, e.refusal())));
    }
  }

  /**
   * Updates a stored copy from a 304, or from the answer to a HEAD (RFC 9111, section 4.3.4).
   *
   * @return null if the copy turns out to be unreadable
   */
  @Nullable CacheResult freshen(Attempt attempt, Entry stale, Found.Passed passed) {
    Reply reply = passed.reply();
    Head old = stale.head();
    HttpFields merged =
        withOwn(StoredHeaders.updated(old.headers(), reply.headers()), reply.headers());
    Outcome outcome =
        passed.outcome().from() == Outcome.From.ORIGIN
            ? attempt.reused(Reuse.NOT_MODIFIED)
            : passed.outcome();
    Reason refusal =
        Storability.ofResponse(attempt.query().call(), old.status(), merged).orElse(null);
    if (refusal != null) {
      return lastUse(stale, merged, outcome.because(refusal), reply.permitted());
    }
    Provenance provenance =
        reply.replacesProvenance() ? reply.provenance().get() : old.provenance();
    Head head = head(attempt, reply, old.status(), merged, provenance);
    return new CacheResult(
        new Found.Stored(store.update(stale, head), outcome),
        reply.age() == null ? withOwn(head.headers(), reply.headers()) : null);
  }

  /** The origin confirms the body and now forbids storing it: this client gets it, and no other. */
  private @Nullable CacheResult lastUse(
      Entry entry, HttpFields headers, Outcome outcome, boolean permitted) {
    try {
      Head head = entry.head();
      Reply reply =
          Reply.fromOrigin(
                  head.status(),
                  AnswerFields.whole(head.status(), HttpFields.build(headers), entry.length()),
                  store.open(entry),
                  permitted)
              .withProvenance(new Provenance(false, head.provenance().vouched(), ""));
      return CacheResult.of(new Found.Passed(reply, outcome));
    } catch (IOException unreadable) {
      return null;
    } finally {
      store.remove(entry);
    }
  }

  /** Stored fields, and those of a 304 that are for its own client only. */
  private static HttpFields withOwn(HttpFields stored, HttpFields notModified) {
    HttpFields.Mutable headers = HttpFields.build(stored);
    notModified.getFields(HttpHeader.SET_COOKIE).forEach(headers::add);
    notModified.getFields(HttpHeader.AGE).forEach(headers::add);
    return headers.asImmutable();
  }

  private Head head(
      Attempt attempt, Reply reply, int status, HttpFields headers, Provenance provenance) {
    Instant now = clock.instant();
    CacheQuery query = attempt.query();
    HttpFields stored =
        reply.age() == null
            ? StoredHeaders.ofOrigin(query.call(), status, headers, now)
            : StoredHeaders.of(headers);
    return query.head(status, stored, now, attempt.age(reply, now), provenance);
  }

  /** Removes every copy of a URL, those that are still being written included. */
  int invalidate(ObjectKey key) {
    writes.forget(key);
    return store.remove(key);
  }
}
