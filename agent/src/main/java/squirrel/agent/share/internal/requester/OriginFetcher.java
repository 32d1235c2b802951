package squirrel.agent.share.internal.requester;

import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Optional;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import squirrel.agent.cache.Found;
import squirrel.agent.cache.Reuse;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Call;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Reason;
import squirrel.agent.http.Reply;
import squirrel.agent.origin.OriginClient;
import squirrel.agent.rules.Freshness;
import squirrel.agent.rules.StoredHeaders;
import squirrel.agent.rules.Validation;
import squirrel.agent.share.internal.common.ContentLookup;
import squirrel.agent.share.internal.common.NegativeCache;
import squirrel.agent.share.internal.common.PeerCopy;
import squirrel.agent.share.internal.common.SharedRequest;
import squirrel.agent.share.internal.common.SpreadTechnique;
import squirrel.agent.share.internal.common.Testimony;
import squirrel.agent.share.internal.common.UnusableCopyException;
import squirrel.agent.share.rules.ShareReason;
import squirrel.agent.share.rules.Shareability;
import squirrel.agent.share.rules.Varies;
import squirrel.agent.store.Entry;
import squirrel.agent.verify.Claims;
import squirrel.agent.verify.Need;
import squirrel.agent.verify.PeerHeaders;

/** This node's own trips to the origin for its user: the client's request, sent once. */
public record OriginFetcher(
    OriginClient origin, InstantSource clock, NegativeCache negativeCache, ContentLookup contents) {
  /** Sends a request whose answer stays on this machine. */
  static Found privately(OriginClient origin, Call call, @Nullable Entry stale, Reason reason)
      throws IOException {
    // A 304 to this request would put its headers into a copy that others may be given.
    boolean shared = stale != null && stale.head().provenance().shared();
    return passed(
        origin.fetch(shared ? call.withHeaders(Validation.forWholeBody(call.headers())) : call),
        reason);
  }

  /** Fetches an object that the group did not supply, so that the group can have it if it may. */
  Found forGroup(SharedRequest wanted, Reason reason) throws IOException {
    return judge(wanted, wanted.originOr(origin::fetch).fetch(wanted.call()), reason);
  }

  /**
   * Asks the origin about a member's stale copy, whose body then need not cross the uplink. Takes
   * over the copy.
   */
  Found revalidating(
      SharedRequest wanted, PeerCopy stale, SpreadTechnique.Search search, Reason reason)
      throws IOException {
    Optional<Found> found = Optional.empty();
    try {
      // A copy that must be vouched for is held to the origin's present hash, however old it is.
      PeerCopy current = stale.confirmed(stale.headers(), stale.age());
      if (wanted.need() != Need.VOUCHED) {
        Instant sent = clock.instant();
        Reply reply =
            wanted
                .originOr(origin::fetch)
                .fetch(
                    wanted
                        .call()
                        .withHeaders(
                            Validation.conditionalOn(stale.headers(), wanted.call().headers())));
        if (reply.status() != HttpStatus.NOT_MODIFIED_304) {
          return judge(wanted, reply, reason);
        }
        reply.body().close();
        current = confirmed(wanted, stale, reply, sent);
      }
      found = current == null ? Optional.empty() : search.admit(current);
    } catch (UnusableCopyException e) {
      return forGroup(wanted, e.reason());
    } finally {
      if (found.isEmpty()) {
        stale.body().close();
      }
    }
    return found.orElse(null) instanceof Found.Passed passed
        ? new Found.Passed(
            passed.reply(),
            new Outcome(Outcome.From.PEER, Outcome.Forward.STALE, Reuse.NOT_MODIFIED))
        : forGroup(wanted, reason);
  }

  /** The copy under the headers of a 304; null unless that is about it, and leaves it shareable. */
  private @Nullable PeerCopy confirmed(
      SharedRequest wanted, PeerCopy stale, Reply notModified, Instant sent) {
    Instant now = clock.instant();
    HttpFields updated = StoredHeaders.updated(stale.headers(), notModified.headers());
    HttpFields withCookies =
        HttpFields.build(updated)
            .add(
                HttpFields.from(
                    notModified
                        .headers()
                        .getFields(HttpHeader.SET_COOKIE)
                        .toArray(HttpField[]::new)));
    Reply whole =
        Reply.fromOrigin(stale.status(), withCookies, Bodies.empty(), notModified.permitted());
    return Validation.confirms(notModified.headers(), stale.headers())
            && wanted.refusal(whole, now).isEmpty()
            && Varies.of(updated).equals(Varies.of(stale.headers()))
        ? stale.confirmed(
            PeerHeaders.shared(updated), Freshness.initialAge(notModified.headers(), sent, now))
        : null;
  }

  private Found judge(SharedRequest wanted, Reply reply, Reason reason) throws IOException {
    Call call = wanted.call();
    if (reply.status() == HttpStatus.NOT_MODIFIED_304) {
      if (wanted.sharedStale().isEmpty() || !Shareability.echoes(call, reply.headers())) {
        return new Found.Passed(reply, Outcome.forwarded(Outcome.Forward.STALE, reason));
      }
      reply.body().close();
      negativeCache.refused(wanted.key(), wanted.form(), ShareReason.ECHOES_REQUEST);
      return privately(origin, call, wanted.stale(), ShareReason.ECHOES_REQUEST);
    }
    Optional<ShareReason> refusal = wanted.refusal(reply, clock.instant());
    if (refusal.isPresent()) {
      return passed(reply, refusal.get());
    }
    if (!Claims.withMd5(reply.headers()).isEmpty()) {
      negativeCache.sawHash(call.url().host());
    }
    Reply shared =
        reply.withProvenance(
            wanted.service() == null ? Testimony.READ_FROM_ORIGIN : Provenance.OWN_SHARED);
    return wanted.way().secret()
        ? passed(shared, reason)
        : contents.orFromGroup(call.url(), shared, reason);
  }

  private static Found passed(Reply reply, Reason reason) {
    return new Found.Passed(reply, Outcome.forwarded(Outcome.Forward.MISS, reason));
  }
}
