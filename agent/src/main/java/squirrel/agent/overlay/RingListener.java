package squirrel.agent.overlay;

import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/** Told, in order and on one thread, as peers enter and leave the leaf set. */
public interface RingListener {
  void joined(Peer peer);

  /** It may be dead, or only displaced by a nearer node. */
  void left(NodeId id);

  /** A peer that fell silent has answered again so soon that it was never said to have left. */
  default void paused(Peer peer) {}
}
