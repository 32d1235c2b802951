package squirrel.agent.share.internal.common;

import java.io.IOException;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.cache.Found;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Body;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Reason;
import squirrel.agent.http.Reply;
import squirrel.agent.http.Url;
import squirrel.agent.overlay.Budget;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.wire.Getting;
import squirrel.agent.share.wire.Link;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.PeerReply;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;
import squirrel.agent.store.Store;
import squirrel.agent.verify.BadCopyException;
import squirrel.agent.verify.Claims;
import squirrel.agent.verify.Conduct;
import squirrel.agent.verify.Fault;
import squirrel.agent.verify.HashCheck;
import squirrel.agent.verify.PeerHeaders;
import squirrel.protocol.id.Digest;
import squirrel.protocol.ring.Peer;

/**
 * Sharing by content: a body whose SHA-256 the origin has given may come from any member that has
 * those bytes.
 */
public record ContentLookup(
    Store store, InstantSource clock, Conduct conduct, StagingArea staging, Link link) {
  private static final Logger LOG = LoggerFactory.getLogger(ContentLookup.class);

  /** A smaller body is on its way already by the time its headers have been read. */
  private static final long WORTH_SWAPPING = 128 * 1024;

  /**
   * Whether the origin or the URL gave this body's SHA-256, so that others may come to look for it.
   */
  public static boolean isNamedByHash(Entry entry) {
    Head head = entry.head();
    return head.status() == HttpStatus.OK_200
        && claims(head.url(), head.headers()).sha256().equals(Optional.of(entry.digest()));
  }

  public static Claims claims(@Nullable Url url, HttpFields headers) {
    return Claims.inHeaders(headers).and(url == null ? Claims.NONE : Claims.inUrl(url));
  }

  /** Whether this node or another member is known to have a body. */
  public boolean isKnown(Digest body, Budget budget) {
    return store.withDigest(body).isPresent() || !holders(body, budget).isEmpty();
  }

  private List<Peer> holders(Digest body, Budget budget) {
    return link.find(wantOf(body), Set.of(), budget);
  }

  /**
   * The origin's headers over the group's bytes, if the headers or the URL name a body that it has.
   */
  public Optional<Found> under(
      Url url, HttpFields fromOrigin, Provenance provenance, Budget budget) {
    return claims(url, fromOrigin)
        .sha256()
        .flatMap(digest -> fetch(digest, budget))
        .filter(spool -> isInCoding(Claims.codingOf(fromOrigin), spool))
        .map(
            spool -> {
              HttpFields headers =
                  PeerHeaders.fromOrigin(fromOrigin, Claims.codingOf(fromOrigin), spool.length());
              return new Found.Passed(
                  Reply.fromOrigin(HttpStatus.OK_200, headers, spool.release(), true)
                      .withProvenance(provenance),
                  Outcome.PEER_HIT);
            });
  }

  /** A reply from the origin, with the rest of its body called off if the group has those bytes. */
  public Found orFromGroup(Url url, Reply reply, Reason reason) {
    Optional<Found> swapped =
        reply.status() == HttpStatus.OK_200 && reply.body().length() >= WORTH_SWAPPING
            ? under(url, reply.headers(), reply.provenance().get().withWitnesses(""), link.budget())
            : Optional.empty();
    swapped.ifPresent(found -> reply.body().close());
    return swapped.orElseGet(
        () -> new Found.Passed(reply, Outcome.forwarded(Outcome.Forward.MISS, reason)));
  }

  /** Makes the body of a secret link available under its hash, and under nothing else. */
  public Entry publish(Entry secret) {
    HttpFields headers =
        HttpFields.build().put(HttpHeader.CONTENT_LENGTH, secret.length()).asImmutable();
    return store.link(
        new Head(
            SharedStore.contentKey(secret.digest()),
            null,
            "",
            HttpStatus.OK_200,
            headers,
            clock.instant(),
            Duration.ZERO,
            Provenance.OWN_SHARED),
        secret);
  }

  private Optional<StagingArea.Spool> fetch(Digest digest, Budget budget) {
    Optional<StagingArea.Spool> own = store.withDigest(digest).flatMap(this::spool);
    if (own.isPresent()) {
      return own;
    }
    for (Peer holder : holders(digest, budget)) {
      try (PeerReply reply =
          link.open(holder, Op.GET, new Getting(wantOf(digest), digest, 0), budget)) {
        if (reply.answer() instanceof Note.Content content) {
          return Optional.of(checked(reply.body(content.length()), digest));
        }
      } catch (BadCopyException e) {
        conduct.refuse(e, holder.id());
      } catch (IOException e) {
        LOG.debug("Member {} did not send body {}: {}", holder.id(), digest, e.toString());
      }
    }
    return Optional.empty();
  }

  private Optional<StagingArea.Spool> spool(Entry entry) {
    try {
      return Optional.of(staging.fill(store.openOnce(entry, 0, entry.length())));
    } catch (IOException e) {
      LOG.debug("The stored body {} could not be used: {}", entry.digest(), e.toString());
      return Optional.empty();
    }
  }

  private StagingArea.Spool checked(Body body, Digest digest) throws IOException {
    MessageDigest hash = Digest.hasher();
    StagingArea.Spool spool = staging.fill(Bodies.tapped(body, hash::update));
    if (!Digest.fromBytes(hash.digest()).equals(digest)) {
      spool.close();
      throw new BadCopyException(Fault.BAD_BODY);
    }
    return spool;
  }

  private static Want wantOf(Digest body) {
    return Want.of(SharedStore.contentKey(body), Form.PLAIN);
  }

  /** Some servers give the digest of the file, and send it encoded. Closes a spool that is not. */
  private static boolean isInCoding(String coding, StagingArea.Spool spool) {
    try {
      if (!coding.isEmpty()) {
        HashCheck.decodedDigest(coding, spool.read());
      }
      return true;
    } catch (IOException e) {
      spool.close();
      return false;
    }
  }
}
