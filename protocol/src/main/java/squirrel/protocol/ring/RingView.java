package squirrel.protocol.ring;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.RingId;

/**
 * All that one node knows of the ring, and the routing decisions that follow from it. Immutable, so
 * any thread may read it.
 */
public final class RingView {
  private final NodeId self;
  private final LeafSet leaves;
  private final RoutingTable table;

  private RingView(NodeId self, LeafSet leaves, RoutingTable table) {
    this.self = self;
    this.leaves = leaves;
    this.table = table;
  }

  /** The view of a node that knows {@code peers}. Earlier ones win contested slots of the table. */
  public static RingView of(NodeId self, Collection<Peer> peers) {
    List<Peer> others = peers.stream().filter(peer -> !peer.id().equals(self)).toList();
    LeafSet leaves = LeafSet.empty(self);
    for (Peer peer : others) {
      leaves = leaves.with(peer);
    }
    return new RingView(self, leaves, RoutingTable.of(self, others));
  }

  public NodeId self() {
    return self;
  }

  public LeafSet leaves() {
    return leaves;
  }

  public List<Peer> tableEntries() {
    return table.entries();
  }

  /** Everybody in the leaf set or the table, once each. */
  public List<Peer> peers() {
    return usefulTo(self);
  }

  public boolean isEmpty() {
    return leaves.members().isEmpty();
  }

  public @Nullable Peer get(NodeId id) {
    Peer entry = table.towards(id);
    return entry != null && entry.id().equals(id) ? entry : leaves.get(id);
  }

  /**
   * Pastry's routing step.
   *
   * @param usable which nodes, this one included, may carry the message or be its destination
   * @return null when the route ends here
   */
  public @Nullable Peer nextHop(RingId key, Predicate<NodeId> usable) {
    if (leaves.covers(key)) {
      return unlessSelfIsCloser(key, leaves.closest(key, usable), usable);
    }
    Peer entry = table.towards(key);
    if (entry != null && usable.test(entry.id())) {
      return entry;
    }
    // The rare case: nobody with a longer prefix is known, so take one as long that is closer.
    int prefix = self.sharedDigits(key);
    Peer closer = closest(key, id -> usable.test(id) && id.sharedDigits(key) >= prefix);
    return closer != null ? closer : closest(key, usable);
  }

  /**
   * The usable node closest to {@code key} of all that are known; null if that is this one, or
   * nobody.
   */
  public @Nullable Peer closest(RingId key, Predicate<NodeId> usable) {
    Peer best = leaves.closest(key, usable);
    if (best == null || !leaves.covers(key)) {
      for (Peer entry : table.entries()) {
        if (usable.test(entry.id())
            && (best == null || key.compareDistance(entry.id(), best.id()) < 0)) {
          best = entry;
        }
      }
    }
    return unlessSelfIsCloser(key, best, usable);
  }

  /** Whether {@code id} is unknown, and would enter the leaf set or fill an empty slot. */
  boolean wants(NodeId id) {
    return !id.equals(self) && (table.towards(id) == null || leaves.covers(id)) && get(id) == null;
  }

  /** Who holds the slot of the table that {@code id} fits. */
  @Nullable Peer rivalOf(NodeId id) {
    return table.towards(id);
  }

  /** The entries from the row of {@code id} down, any of which may know a node for its slot. */
  List<Peer> rowOf(NodeId id) {
    return table.rows(self.sharedDigits(id), RingId.DIGITS);
  }

  /** The leaf set, and the rows of the table that would fit the table of a node at {@code id}. */
  List<Peer> usefulTo(RingId id) {
    List<Peer> peers = new ArrayList<>(leaves.members());
    for (Peer entry : table.rows(0, self.sharedDigits(id))) {
      if (!leaves.covers(entry.id()) || leaves.get(entry.id()) == null) {
        peers.add(entry);
      }
    }
    return peers;
  }

  /** Adds {@code peer} wherever there is room for it, or takes its new address. */
  RingView with(Peer peer) {
    Peer rival = table.towards(peer.id());
    return rival == null || rival.id().equals(peer.id())
        ? preferring(peer)
        : update(leaves.with(peer), table);
  }

  /** As {@link #with}, but {@code peer} takes its slot of the table from whoever has it. */
  RingView preferring(Peer peer) {
    return update(leaves.with(peer), table.with(peer));
  }

  /** Removes {@code id}, and lets the other known nodes fill the places it leaves. */
  RingView without(NodeId id) {
    RingView next = update(leaves.without(id), table.without(id));
    for (Peer peer : next.peers()) {
      next = next.with(peer);
    }
    return next;
  }

  private RingView update(LeafSet nextLeaves, RoutingTable nextTable) {
    return nextLeaves.equals(leaves) && nextTable.equals(table)
        ? this
        : new RingView(self, nextLeaves, nextTable);
  }

  private @Nullable Peer unlessSelfIsCloser(
      RingId key, @Nullable Peer peer, Predicate<NodeId> usable) {
    return peer != null && usable.test(self) && key.compareDistance(self, peer.id()) < 0
        ? null
        : peer;
  }
}
