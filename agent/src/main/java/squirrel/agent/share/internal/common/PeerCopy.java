package squirrel.agent.share.internal.common;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Body;
import squirrel.agent.http.Outcome;
import squirrel.agent.keys.internal.Signed;
import squirrel.agent.rules.Variants;
import squirrel.agent.share.rules.ShareReason;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.PeerReply;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Head;
import squirrel.agent.verify.Sealed;
import squirrel.agent.verify.Seals;
import squirrel.protocol.id.NodeId;

/**
 * A member's copy, whose head has been checked and whose body has not been read.
 *
 * @param sealed null while the seal is still to follow the body
 * @param reply where that seal will come from; null for a copy from this node's own store
 * @param witnesses the statements that came with it, not yet checked
 */
public record PeerCopy(
    NodeId sender,
    int status,
    HttpFields headers,
    Duration age,
    Note.Obtained obtained,
    @Nullable Sealed sealed,
    Body body,
    @Nullable PeerReply reply,
    List<Signed> witnesses) {
  public PeerCopy withAge(Duration other) {
    return new PeerCopy(sender, status, headers, other, obtained, sealed, body, reply, witnesses);
  }

  /** The same copy once the origin has confirmed it to this node. */
  public PeerCopy confirmed(HttpFields updated, Duration newAge) {
    return new PeerCopy(
        sender, status, updated, newAge, Note.Obtained.VALIDATED, sealed, body, reply, witnesses);
  }

  /** The same copy with a body that no one member answers for: from several, or checked already. */
  public PeerCopy withBody(Body other) {
    return new PeerCopy(sender, status, headers, age, obtained, sealed, other, null, witnesses);
  }

  /** Its head as it would be stored now. */
  public Head head(Want want, Instant now) {
    return new Head(
        want.key(),
        null,
        Variants.key(want.form().headers(), headers),
        status,
        headers,
        now,
        age,
        sealed == null ? Seals.unsigned(sender) : sealed.provenance(false));
  }

  /** A peer's copy is a hit, unless the peer had to ask the origin for this very request. */
  public Outcome outcome() {
    return switch (obtained) {
      case HELD -> Outcome.PEER_HIT;
      case VALIDATED -> new Outcome(Outcome.From.PEER, Outcome.Forward.STALE, ShareReason.VIA_HOME);
      case FETCHED -> Outcome.forwarded(Outcome.Forward.MISS, ShareReason.VIA_HOME);
    };
  }
}
