package squirrel.protocol.ring;

import java.util.HashSet;
import java.util.Set;
import squirrel.protocol.id.NodeId;

/**
 * Works out whether this node can be called. Every neighbour that it greets calls back, so a node
 * that none of them holds after a while is behind a firewall.
 */
final class Reachability {
  static final long GRACE_MILLIS = 3_000;

  private final Set<NodeId> holders = new HashSet<>();
  private final Timeline timeline;
  private final Runnable askAgain;
  private final Runnable changed;
  private boolean alone = true;
  private boolean waiting;
  private boolean callable = true;

  Reachability(Timeline timeline, Runnable askAgain, Runnable changed) {
    this.timeline = timeline;
    this.askAgain = askAgain;
    this.changed = changed;
  }

  boolean callable() {
    return callable;
  }

  /**
   * Notes whether {@code peer} can call this node. Only the word of peers in {@code view} counts.
   */
  void note(NodeId peer, boolean holdsUs, RingView view) {
    if (holdsUs && view.get(peer) != null) {
      holders.add(peer);
    } else {
      holders.remove(peer);
    }
    if (holders.size() > 2 * LeafSet.SIZE || !holdsUs) {
      holders.removeIf(holder -> view.leaves().get(holder) == null);
    }
    alone = view.isEmpty();
    if (!inDoubt()) {
      set(true);
    } else if (callable && !waiting) {
      waiting = true;
      timeline.after(GRACE_MILLIS / 2, this::secondOpinion);
      timeline.after(GRACE_MILLIS, this::decide);
    }
  }

  private boolean inDoubt() {
    return !alone && holders.isEmpty();
  }

  private void secondOpinion() {
    if (inDoubt()) {
      askAgain.run();
    }
  }

  private void decide() {
    waiting = false;
    set(!inDoubt());
  }

  private void set(boolean value) {
    if (callable != value) {
      callable = value;
      changed.run();
    }
  }
}
