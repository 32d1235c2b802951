package squirrel.agent.app;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;
import squirrel.agent.members.internal.Members;
import squirrel.agent.members.internal.RosterGossip;
import squirrel.agent.overlay.Caller;
import squirrel.agent.overlay.Overlay;
import squirrel.agent.overlay.PeerService;
import squirrel.agent.overlay.RingListener;
import squirrel.agent.share.Sharing;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/**
 * Stands between the overlay and sharing: it takes the roster's calls, and refuses those whom the
 * roster does not admit.
 */
final class RingService implements PeerService, RingListener {
  private final Members members;
  private final Sharing.Service sharing;
  private volatile @Nullable RosterGossip gossip;

  RingService(Members members, Sharing.Service sharing) {
    this.members = members;
    this.sharing = sharing;
  }

  /** To be called before the overlay starts. The two need each other, so one comes later. */
  void use(RosterGossip made) {
    gossip = made;
  }

  RosterGossip gossip() {
    return requireNonNull(gossip);
  }

  @Override
  public void serve(Caller from, String op, byte[] request, OutputStream reply) throws IOException {
    NodeId caller = from.peer().id();
    if (op.equals(Overlay.ROSTER)) {
      gossip().serve(from, request, reply);
    } else if (members.dealsWith(caller)) {
      sharing.serve(from, op, request, reply);
    } else {
      members.met(caller);
      throw new IOException("the roster does not admit " + caller);
    }
  }

  @Override
  public void joined(Peer peer) {
    gossip().joined(peer);
    sharing.joined(peer);
  }

  @Override
  public void paused(Peer peer) {
    sharing.paused(peer);
  }

  @Override
  public void left(NodeId member) {
    sharing.left(member);
  }
}
