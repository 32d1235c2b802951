package squirrel.agent.share.internal.requester;

import com.google.common.collect.Comparators;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpStatus;
import squirrel.agent.cache.Found;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Body;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Reply;
import squirrel.agent.rules.CacheControl;
import squirrel.agent.rules.Freshness;
import squirrel.agent.rules.internal.Substitutes;
import squirrel.agent.share.internal.common.ContentLookup;
import squirrel.agent.share.internal.common.HeadBudget;
import squirrel.agent.share.internal.common.PeerCopy;
import squirrel.agent.share.internal.common.SealVerifier;
import squirrel.agent.share.internal.common.SharedRequest;
import squirrel.agent.share.internal.common.StagingArea;
import squirrel.agent.share.internal.common.Testimony;
import squirrel.agent.share.internal.common.UnusableCopyException;
import squirrel.agent.share.internal.common.VerifyingBody;
import squirrel.agent.share.internal.witnesses.Agreement;
import squirrel.agent.share.internal.witnesses.Statements;
import squirrel.agent.share.rules.Demand;
import squirrel.agent.share.rules.ShareReason;
import squirrel.agent.share.wire.Note;
import squirrel.agent.store.Head;
import squirrel.agent.verify.BadCopyException;
import squirrel.agent.verify.Claims;
import squirrel.agent.verify.Conduct;
import squirrel.agent.verify.Fault;
import squirrel.agent.verify.HashCheck;
import squirrel.agent.verify.Need;
import squirrel.agent.verify.PeerHeaders;
import squirrel.agent.verify.Sealed;
import squirrel.agent.verify.Seals;
import squirrel.agent.verify.Verdict;
import squirrel.protocol.id.Digest;

/** Holds a member's copy to what one request needs of it, and makes it a reply for the cache. */
public record CopyVerifier(
    SharedRequest wanted,
    OriginProbe probe,
    HeadBudget heads,
    Resumption resumption,
    InstantSource clock,
    Conduct conduct,
    StagingArea staging,
    SealVerifier sealVerifier,
    Auditor auditor,
    Statements statements) {
  /** Up to this, a copy that the member has whole is checked before any of it is passed on. */
  private static final long CHECKED_FIRST = 8 << 20;

  /** Takes over the copy's body, and closes it on failure. */
  public Found admit(PeerCopy copy) throws IOException {
    try {
      requireUsable(copy);
      return wanted.need() == Need.VOUCHED ? vouched(copy) : unvouched(copy);
    } catch (IOException | RuntimeException e) {
      copy.body().close();
      throw e;
    }
  }

  /** The member holds the same body as the stale copy here, under newer headers. */
  Found freshen(PeerCopy copy) throws IOException {
    copy.body().close();
    Sealed sealed = copy.sealed();
    if (sealed == null || !sealed.statement().digest().equals(wanted.want().held())) {
      throw conduct.refuse(new BadCopyException(Fault.BAD_MESSAGE), copy.sender());
    }
    requireUsable(copy);
    return notModified(copy.headers(), copy.age(), sealed.provenance(false), copy.outcome());
  }

  /** The home says that the stale copy here is fresh for {@code remaining} longer. */
  Found freshen(Duration remaining) throws IOException {
    Head head =
        wanted
            .sharedStale()
            .orElseThrow(() -> new UnusableCopyException(ShareReason.FOR_GROUP))
            .head();
    Duration age = Comparators.max(Duration.ZERO, Freshness.lifetime(head).minus(remaining));
    return notModified(
        head.headers(),
        age,
        new Provenance(true, false, head.provenance().seal()),
        Outcome.PEER_HIT);
  }

  private Found notModified(
      HttpFields headers, Duration age, Provenance provenance, Outcome outcome) throws IOException {
    if (wanted.need() == Need.VOUCHED) {
      throw new UnusableCopyException(ShareReason.NOT_VOUCHED);
    }
    // The body did not cross the network at all.
    Outcome local =
        outcome.from() == Outcome.From.PEER
            ? new Outcome(Outcome.From.LOCAL, outcome.forward(), outcome.reason())
            : outcome;
    return new Found.Passed(
        new Reply(
            HttpStatus.NOT_MODIFIED_304,
            headers,
            Bodies.empty(),
            true,
            age,
            () -> marked(provenance),
            true),
        local);
  }

  private void requireUsable(PeerCopy copy) throws UnusableCopyException {
    // A redirect could send a page, with its cookies, wherever the member chose.
    if (copy.status() != HttpStatus.OK_200 && wanted.need() != Need.SIGNED) {
      throw new UnusableCopyException(ShareReason.NOT_VOUCHED);
    }
    // Release 0.1.0 shares a portal's page as the package, in good faith.
    if (Substitutes.replacesRelease(wanted.call(), copy.status(), copy.headers())) {
      throw new UnusableCopyException(ShareReason.FOR_GROUP);
    }
    Instant now = clock.instant();
    if (!wanted.admits(copy.status(), copy.headers(), now)) {
      throw new UnusableCopyException(ShareReason.FOR_GROUP);
    }
    // A hash of the file would not show that a member has wrapped it in a coding of its own.
    if (wanted.form().isUnasked(copy.headers())
        && (wanted.need() != Need.SIGNED || !wanted.inUrl().isEmpty())
        && probe.headers().filter(wanted.form()::isUnasked).isEmpty()) {
      throw new UnusableCopyException(ShareReason.ENCODING);
    }
    if (wanted.demand() == Demand.RELOAD && copy.obtained() == Note.Obtained.HELD) {
      throw new UnusableCopyException(ShareReason.FOR_GROUP);
    }
    Freshness freshness = Freshness.of(copy.head(wanted.want(), now));
    CacheControl request = CacheControl.ofRequest(wanted.call().headers());
    if (copy.obtained() == Note.Obtained.HELD
        && !freshness.usable(request, now)
        && !freshness.usableWhileRevalidating(request, now)) {
      throw new UnusableCopyException(ShareReason.FOR_GROUP);
    }
  }

  private Found unvouched(PeerCopy copy) throws IOException {
    Optional<HttpFields> origin =
        wanted.need() == Need.DOWNLOAD ? probe.headersIfPromising() : Optional.empty();
    Claims claims =
        copy.status() == HttpStatus.OK_200
            ? downloadClaims(origin.orElse(HttpFields.EMPTY))
            : Claims.NONE;
    boolean encoded = !Claims.codingOf(copy.headers()).isEmpty();
    boolean small = copy.sealed() != null && copy.body().length() <= CHECKED_FIRST;
    if (!small && copy.status() == HttpStatus.OK_200 && (claims.isEmpty() || !encoded)) {
      requireNoContradiction(copy, claims);
      VerifyingBody transfer = transfer(copy, claims, resumption);
      return passed(copy, copy.headers(), transfer, transfer::provenance);
    }
    VerifyingBody transfer = transfer(copy, Claims.NONE, VerifyingBody.Rest.NONE);
    StagingArea.Spool spool = staging.fill(transfer);
    try {
      if (judge(claims, transfer, copy, spool) == Verdict.VERIFIED && origin.isPresent()) {
        return underOriginsHeaders(origin.get(), copy, spool);
      }
      return passed(copy, copy.headers(), spool.release(), transfer::provenance);
    } catch (IOException | RuntimeException e) {
      spool.close();
      throw e;
    }
  }

  /** An ETag that merely looks like an MD5 is not worth holding a download back for. */
  private Claims downloadClaims(HttpFields origin) {
    Claims sha = ContentLookup.claims(wanted.call().url(), origin);
    return sha.isEmpty() ? wanted.claimsIn(origin).declared() : sha;
  }

  /**
   * The body is the one that two witnesses read, and the headers are those on which they agree, or
   * else the origin's.
   */
  private Found witnessed(PeerCopy copy, List<Agreement> agreements) throws IOException {
    VerifyingBody transfer = transfer(copy, Claims.NONE, VerifyingBody.Rest.NONE);
    StagingArea.Spool spool = staging.fill(transfer);
    try {
      String coding = Claims.codingOf(copy.headers());
      Digest decoded =
          coding.isEmpty() ? transfer.digest() : HashCheck.decodedDigest(coding, spool.read());
      Agreement agreed =
          agreements.stream()
              .filter(one -> one.decoded().equals(decoded))
              .findFirst()
              .orElseThrow(
                  () -> new IOException("the copy is not the one that the witnesses read"));
      Provenance provenance =
          new Testimony(false, agreed.witnesses(), statements.behind(agreed))
              .onto(transfer.provenance());
      HttpFields current =
          agreed.fresh()
              ? agreed.headers()
              : probe
                  .headers()
                  .filter(agreed::isConfirmedBy)
                  .orElseThrow(() -> new UnusableCopyException(ShareReason.NOT_VOUCHED));
      Duration age =
          agreed.fresh()
              ? agreed.age()
              : Freshness.initialAge(current, clock.instant(), clock.instant());
      HttpFields headers =
          PeerHeaders.fromOrigin(PeerHeaders.shared(current), coding, spool.length());
      return passed(copy.withAge(age), headers, spool.release(), () -> provenance);
    } catch (IOException | RuntimeException e) {
      spool.close();
      throw e;
    }
  }

  private Found vouched(PeerCopy copy) throws IOException {
    statements.hear(copy.witnesses());
    List<Agreement> agreements = statements.agreements();
    if (!agreements.isEmpty()) {
      return witnessed(copy, agreements);
    }
    Claims inUrl = wanted.inUrl();
    Claims shown = wanted.claimsIn(copy.headers()).and(inUrl);
    String host = wanted.call().url().host();
    if (shown.isEmpty()
        || (wanted.way().secret()
            && inUrl.isEmpty()
            && !heads.isWorthIt(host, copy.body().length()))) {
      throw new UnusableCopyException(ShareReason.NOT_VOUCHED);
    }
    VerifyingBody transfer = transfer(copy, Claims.NONE, VerifyingBody.Rest.NONE);
    StagingArea.Spool spool = staging.fill(transfer);
    try {
      // The member's own headers prove nothing, but an ETag that fails even them is not worth a
      // HEAD.
      requireVerified(shown, transfer, copy, spool);
      if (!inUrl.isEmpty() && !Need.isFromPage(wanted.call())) {
        requireVerified(inUrl, transfer, copy, spool);
        Provenance provenance = transfer.sealed().orElseThrow().provenance(true);
        return passed(copy, PeerHeaders.inert(copy.headers()), spool.release(), () -> provenance);
      }
      HttpFields origin = probe.headers().orElse(null);
      boolean proved =
          origin != null
              && judge(wanted.claimsIn(origin).and(inUrl), transfer, copy, spool)
                  == Verdict.VERIFIED;
      heads.spent(host, spool.length(), proved);
      if (origin == null || !proved) {
        throw new UnusableCopyException(ShareReason.NOT_VOUCHED);
      }
      return underOriginsHeaders(origin, copy, spool);
    } catch (IOException | RuntimeException e) {
      spool.close();
      throw e;
    }
  }

  /**
   * With the origin's headers and a body that its hash proves, the copy is as good as this node's
   * own.
   */
  private Found underOriginsHeaders(HttpFields origin, PeerCopy copy, StagingArea.Spool spool) {
    HttpFields headers =
        PeerHeaders.fromOrigin(origin, Claims.codingOf(copy.headers()), spool.length());
    return new Found.Passed(
        Reply.fromOrigin(HttpStatus.OK_200, headers, spool.release(), true)
            .withProvenance(Provenance.OWN_SHARED),
        copy.outcome());
  }

  private Found passed(
      PeerCopy copy, HttpFields headers, Body body, Supplier<Provenance> provenance) {
    Reply reply =
        new Reply(
            copy.status(), headers, body, true, copy.age(), () -> marked(provenance.get()), false);
    return new Found.Passed(reply, copy.outcome());
  }

  private Provenance marked(Provenance provenance) {
    return wanted.need() == Need.DOWNLOAD ? Seals.asDownload(provenance) : provenance;
  }

  private void requireVerified(
      Claims claims, VerifyingBody transfer, PeerCopy copy, StagingArea.Spool spool)
      throws IOException {
    if (judge(claims, transfer, copy, spool) != Verdict.VERIFIED) {
      throw new UnusableCopyException(ShareReason.NOT_VOUCHED);
    }
  }

  private Verdict judge(
      Claims claims, VerifyingBody transfer, PeerCopy copy, StagingArea.Spool spool)
      throws IOException {
    Verdict verdict;
    try {
      verdict = HashCheck.of(claims, Claims.codingOf(copy.headers()), spool.read());
    } catch (BadCopyException e) {
      conduct.count(e.fault());
      throw new UnusableCopyException(e.fault());
    }
    if (verdict == Verdict.CONTRADICTED) {
      throw contradicted(transfer.sealed().orElseThrow());
    }
    return verdict;
  }

  /**
   * The seal's digest settles it before the first byte, while the client can still have the
   * origin's.
   */
  private void requireNoContradiction(PeerCopy copy, Claims claims) throws IOException {
    Sealed sealed = copy.sealed();
    if (sealed != null
        && claims
            .declared()
            .sha256()
            .filter(digest -> !digest.equals(sealed.statement().digest()))
            .isPresent()) {
      throw contradicted(sealed);
    }
  }

  private IOException contradicted(Sealed sealed) {
    conduct.count(Fault.CONTRADICTED);
    auditor.investigate(wanted, sealed);
    return new UnusableCopyException(Fault.CONTRADICTED);
  }

  private VerifyingBody transfer(PeerCopy copy, Claims claims, VerifyingBody.Rest rest) {
    return new VerifyingBody(copy, wanted.want(), claims, sealVerifier, conduct, rest);
  }
}
