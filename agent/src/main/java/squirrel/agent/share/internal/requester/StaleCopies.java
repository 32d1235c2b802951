package squirrel.agent.share.internal.requester;

import java.io.IOException;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.overlay.Budget;
import squirrel.agent.share.internal.common.ObjectName;
import squirrel.agent.share.internal.common.PeerCopy;
import squirrel.agent.share.internal.common.SealVerifier;
import squirrel.agent.share.internal.common.SharedStore;
import squirrel.agent.share.wire.Getting;
import squirrel.agent.share.wire.Link;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.PeerReply;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Entry;
import squirrel.agent.verify.BadCopyException;
import squirrel.agent.verify.Conduct;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/**
 * Gets the group's stale copy of an object, for a requester that will have the origin confirm it.
 */
record StaleCopies(Link link, Conduct conduct, SharedStore copies, SealVerifier sealVerifier) {
  private static final Logger LOG = LoggerFactory.getLogger(StaleCopies.class);

  /** The first that one of the holders gives, with its body unread. */
  Optional<PeerCopy> from(
      Note.Holders named, Set<NodeId> tried, ObjectName name, Want want, Budget budget) {
    Getting getting = new Getting(want.withoutUrl(), named.version(), 0);
    for (Peer holder : named.peers().stream().filter(peer -> !tried.contains(peer.id())).toList()) {
      try {
        Optional<PeerCopy> copy =
            link.isSelf(holder)
                ? own(want)
                : receive(name.callHolder(link, holder, Op.GET, getting, budget), want);
        if (copy.isPresent()) {
          return copy;
        }
      } catch (IOException e) {
        LOG.debug("Member {} gave no stale copy: {}", holder.id(), e.toString());
      }
    }
    return Optional.empty();
  }

  private Optional<PeerCopy> own(Want want) throws IOException {
    Entry own = copies.find(want.key(), want.form()).orElse(null);
    return own == null
        ? Optional.empty()
        : Optional.of(sealVerifier.ofStored(own, Note.Obtained.HELD));
  }

  private Optional<PeerCopy> receive(PeerReply reply, Want want) throws IOException {
    Optional<PeerCopy> copy = Optional.empty();
    try {
      copy = sealVerifier.receive(reply.answer(), reply, want).filter(one -> one.sealed() != null);
      return copy;
    } catch (BadCopyException e) {
      throw conduct.refuse(e, reply.sender());
    } finally {
      if (copy.isEmpty()) {
        reply.close();
      }
    }
  }
}
