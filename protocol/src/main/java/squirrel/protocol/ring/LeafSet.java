package squirrel.protocol.ring;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.RingId;

/**
 * A node's eight nearest neighbours on each side. Immutable.
 *
 * <p>They are kept in clockwise order from the owner, so a full set has its successors in the first
 * half, its predecessors in the second, and the rest of the ring in the gap between the two. A set
 * that is not full is the whole ring.
 */
public final class LeafSet {
  public static final int SIZE = 16;
  private static final int HALF = SIZE / 2;

  private final NodeId self;
  private final Peer[] members;

  private LeafSet(NodeId self, Peer[] members) {
    this.self = self;
    this.members = members;
  }

  static LeafSet empty(NodeId self) {
    return new LeafSet(self, new Peer[0]);
  }

  /** The members, clockwise from the owner. */
  public List<Peer> members() {
    return Collections.unmodifiableList(Arrays.asList(members));
  }

  public boolean isFull() {
    return members.length == SIZE;
  }

  /** Whether the node closest to {@code key} is the owner or one of the members. */
  public boolean covers(RingId key) {
    return !isFull()
        || self.compareClockwise(key, members[HALF - 1].id()) <= 0
        || self.compareClockwise(key, members[HALF].id()) >= 0;
  }

  public @Nullable Peer get(NodeId id) {
    int index = position(id);
    return index < members.length && members[index].id().equals(id) ? members[index] : null;
  }

  /** The farthest member on each side, which know most about what lies beyond. */
  List<Peer> edges() {
    return isFull() ? List.of(members[HALF - 1], members[HALF]) : members();
  }

  /** The usable member closest to {@code key}, leaving the owner aside. */
  @Nullable Peer closest(RingId key, Predicate<NodeId> usable) {
    int start = position(key);
    Peer after = firstUsable(start, 1, usable);
    Peer before = firstUsable(start - 1, -1, usable);
    if (after == null || before == null) {
      return null;
    }
    return key.compareDistance(after.id(), before.id()) <= 0 ? after : before;
  }

  /** Adds {@code peer} if it is near enough, or takes its new address. */
  LeafSet with(Peer peer) {
    if (!covers(peer.id()) || peer.equals(get(peer.id()))) {
      return this;
    }
    List<Peer> next = new ArrayList<>(without(peer.id()).members());
    next.add(position(peer.id()), peer);
    if (next.size() > SIZE) {
      next.remove(HALF);
    }
    return new LeafSet(self, next.toArray(new Peer[0]));
  }

  LeafSet without(NodeId id) {
    return get(id) == null
        ? this
        : new LeafSet(
            self,
            Arrays.stream(members).filter(peer -> !peer.id().equals(id)).toArray(Peer[]::new));
  }

  private @Nullable Peer firstUsable(int start, int step, Predicate<NodeId> usable) {
    for (int i = 0; i < members.length; i++) {
      Peer peer = members[Math.floorMod(start + i * step, members.length)];
      if (usable.test(peer.id())) {
        return peer;
      }
    }
    return null;
  }

  /** The index of the first member that is not before {@code id}. */
  private int position(RingId id) {
    int low = 0;
    int high = members.length;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (self.compareClockwise(members[middle].id(), id) < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
