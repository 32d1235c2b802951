package squirrel.agent.share.internal.requester;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.cache.Found;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Call;
import squirrel.agent.http.Cancellation;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Reason;
import squirrel.agent.http.Reply;
import squirrel.agent.origin.OriginClient;
import squirrel.agent.rules.ByteRange;
import squirrel.agent.rules.Unstorable;
import squirrel.agent.rules.Validation;
import squirrel.agent.share.internal.common.HeadBudget;
import squirrel.agent.share.internal.common.NegativeCache;
import squirrel.agent.share.internal.common.SharedRequest;
import squirrel.agent.share.internal.common.SharedStore;
import squirrel.agent.share.internal.common.Testimony;
import squirrel.agent.share.rules.ShareReason;
import squirrel.agent.share.rules.Shareability;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;
import squirrel.agent.store.NotStoredException;
import squirrel.agent.store.Store;
import squirrel.agent.store.Write;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.ObjectKey;

/**
 * Sends a request with cookies to the origin as it is. If it brings a static file that says it is
 * for everybody, the body is set aside under no name. After delivery the origin is asked again
 * without cookies, and only if it shows the same file is that kept, under the second answer's
 * headers.
 */
public record CookieFetcher(
    Store store,
    OriginClient origin,
    InstantSource clock,
    NegativeCache negativeCache,
    HeadBudget heads,
    SharedStore copies,
    Executor checks) {
  private static final Logger LOG = LoggerFactory.getLogger(CookieFetcher.class);

  private static final Duration DEADLINE = Duration.ofSeconds(10);

  /** Members wait for the check of a body up to this length, since they cannot follow its bytes. */
  private static final long AWAITED = 8 << 20;

  /**
   * @param answer the origin's, which the cache must not store
   * @param checked the copy that was kept after all, or else {@code answer}
   */
  record Fetched(Found.Passed answer, CompletionStage<Found> checked) {
    boolean isLong() {
      return answer.reply().body().length() > AWAITED;
    }
  }

  Fetched fetch(SharedRequest wanted, Call withCookies) throws IOException {
    Reply reply = origin.fetch(withCookies);
    Reason reason = Unstorable.COOKIE;
    CompletionStage<Optional<Entry>> kept = CompletableFuture.completedStage(Optional.empty());
    if (isCandidate(wanted, withCookies, reply)) {
      try (Write write = store.begin(nameless(), reply.body(), () -> Provenance.LOCAL)) {
        HttpFields personal = reply.headers();
        kept = write.done().thenApplyAsync(body -> check(wanted, personal, body), checks);
        reply = reply.withBody(write.reader(0));
        reason = ShareReason.CHECKED_ANONYMOUSLY;
      } catch (NotStoredException e) {
        reason = e.refusal();
      }
    }
    Found.Passed answer =
        new Found.Passed(reply, Outcome.forwarded(Outcome.Forward.BYPASS, reason));
    return new Fetched(
        answer,
        kept.thenApply(
            entry ->
                entry.<Found>map(its -> new Found.Stored(its, Outcome.LOCAL_HIT)).orElse(answer)));
  }

  private boolean isCandidate(SharedRequest wanted, Call withCookies, Reply reply) {
    HttpFields headers = reply.headers();
    long length = reply.body().length();
    // Browsers open media with a range that is all of it.
    boolean whole =
        reply.status() == HttpStatus.OK_200
            || (reply.status() == HttpStatus.PARTIAL_CONTENT_206
                && length > 0
                && new ByteRange(0, length - 1)
                    .contentRange(length)
                    .equals(headers.get(HttpHeader.CONTENT_RANGE)));
    return whole
        && !reply.doubtful()
        && isFit(
            wanted, Reply.fromOrigin(HttpStatus.OK_200, headers, reply.body(), reply.permitted()))
        && Validation.hasValidator(headers)
        && heads.isWorthIt(withCookies.url().host(), length);
  }

  private boolean isFit(SharedRequest wanted, Reply reply) {
    return wanted.refusal(reply, clock.instant()).isEmpty()
        && Shareability.isStatic(wanted.call(), reply.headers());
  }

  private Head nameless() {
    return new Head(
        ObjectKey.of(UUID.randomUUID().toString()),
        null,
        "",
        HttpStatus.OK_200,
        HttpFields.EMPTY,
        clock.instant(),
        Duration.ZERO,
        Provenance.LOCAL);
  }

  private Optional<Entry> check(SharedRequest wanted, HttpFields personal, Entry body) {
    Entry kept = null;
    Optional<Head> head = Optional.empty();
    try {
      head = anonymousHead(wanted, personal, body);
      if (head.isPresent() && !store.lookup(body.head().key()).isEmpty()) {
        kept =
            store.link(
                head.get().withProvenance(wanted.name().mark(Testimony.READ_FROM_ORIGIN)), body);
      }
    } catch (IOException e) {
      LOG.debug("Could not ask for {} without cookies: {}", wanted.call().url(), e.getMessage());
    } finally {
      store.remove(body);
    }
    heads.spent(wanted.call().url().host(), body.length(), head.isPresent());
    if (head.isEmpty()) {
      negativeCache.refused(wanted.key(), wanted.form(), ShareReason.DIFFERS_BY_COOKIE);
    }
    return Optional.ofNullable(kept);
  }

  private Optional<Head> anonymousHead(SharedRequest wanted, HttpFields personal, Entry body)
      throws IOException {
    Call get = wanted.toOrigin().withCancellation(Cancellation.after(DEADLINE));
    Instant sent = clock.instant();
    Reply reply = origin.fetchGuarded(get.withMethod("HEAD"));
    Bodies.readAll(reply.body(), 0);
    AnonymousMatch match =
        isFit(wanted, reply)
            ? AnonymousMatch.of(personal, body.length(), reply.headers())
            : AnonymousMatch.DIFFERENT;
    if (match == AnonymousMatch.UNPROVED && body.length() <= AnonymousMatch.MAX_COMPARED) {
      reply = origin.fetchGuarded(get);
      Digest again = Digest.of(Bodies.readAll(reply.body(), AnonymousMatch.MAX_COMPARED));
      match =
          isFit(wanted, reply) && again.equals(body.digest())
              ? AnonymousMatch.SAME
              : AnonymousMatch.DIFFERENT;
    }
    return match == AnonymousMatch.SAME
        ? Optional.of(copies.headOf(get, wanted.form(), reply, sent))
        : Optional.empty();
  }
}
