package squirrel.protocol.ring;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import squirrel.protocol.id.NodeId;

/**
 * Peers that others have named and that this node has a place for, waiting for a probe. The nearest
 * go first.
 */
final class Rumours {
  static final int CAPACITY = 256;
  static final int PROBES_AT_ONCE = 16;

  private final TreeSet<Peer> waiting;

  Rumours(NodeId self) {
    Comparator<Peer> nearest = (a, b) -> self.compareDistance(a.id(), b.id());
    waiting = new TreeSet<>(nearest.thenComparing(Peer::host).thenComparingInt(Peer::port));
  }

  void add(Peer peer) {
    waiting.add(peer);
    if (waiting.size() > CAPACITY) {
      waiting.pollLast();
    }
  }

  /**
   * Takes those to probe now. One whose place would go to a peer that is being probed stays, in
   * case that probe fails.
   */
  List<Peer> take(RingView view, Set<Peer> probing) {
    if (waiting.isEmpty() || probing.size() >= PROBES_AT_ONCE) {
      return List.of();
    }
    RingView prospect = view;
    for (Peer peer : probing) {
      prospect = prospect.with(peer);
    }
    List<Peer> taken = new ArrayList<>();
    for (Iterator<Peer> each = waiting.iterator();
        each.hasNext() && probing.size() + taken.size() < PROBES_AT_ONCE; ) {
      Peer peer = each.next();
      if (!view.wants(peer.id()) || probing.contains(peer)) {
        each.remove();
      } else if (prospect.wants(peer.id())) {
        each.remove();
        taken.add(peer);
        prospect = prospect.with(peer);
      }
    }
    return taken;
  }
}
