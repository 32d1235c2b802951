package squirrel.protocol.ring;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.RingId;

/**
 * Pastry's prefix table: row r, column d holds a node that shares r digits with the owner and has d
 * as its next. Immutable, and only as deep as its deepest entry.
 */
final class RoutingTable {
  private static final int COLUMNS = 16;

  private final NodeId self;
  private final @Nullable Peer[] slots;

  private RoutingTable(NodeId self, @Nullable Peer[] slots) {
    this.self = self;
    this.slots = slots;
  }

  /** Where several peers fit one slot, the first has it. */
  static RoutingTable of(NodeId self, Collection<Peer> peers) {
    int rows = peers.stream().mapToInt(peer -> self.sharedDigits(peer.id()) + 1).max().orElse(0);
    RoutingTable table = new RoutingTable(self, new Peer[rows * COLUMNS]);
    for (Peer peer : peers) {
      if (table.towards(peer.id()) == null) {
        table.slots[table.slot(peer.id())] = peer;
      }
    }
    return table;
  }

  /** The entry that shares at least one more digit with {@code key} than the owner does. */
  @Nullable Peer towards(RingId key) {
    int slot = slot(key);
    return slot < slots.length ? slots[slot] : null;
  }

  /** The entries of rows {@code first} to {@code last}, inclusive. */
  List<Peer> rows(int first, int last) {
    List<Peer> entries = new ArrayList<>();
    for (int slot = first * COLUMNS; slot < Math.min(slots.length, (last + 1) * COLUMNS); slot++) {
      Peer entry = slots[slot];
      if (entry != null) {
        entries.add(entry);
      }
    }
    return entries;
  }

  List<Peer> entries() {
    return rows(0, RingId.DIGITS);
  }

  /** Puts {@code peer} in its slot, whoever was there. */
  RoutingTable with(Peer peer) {
    return peer.equals(towards(peer.id())) ? this : set(slot(peer.id()), peer);
  }

  RoutingTable without(NodeId id) {
    Peer entry = towards(id);
    return entry != null && entry.id().equals(id) ? set(slot(id), null) : this;
  }

  private RoutingTable set(int slot, @Nullable Peer peer) {
    @Nullable Peer[] next =
        Arrays.copyOf(slots, Math.max(slots.length, (slot / COLUMNS + 1) * COLUMNS));
    next[slot] = peer;
    return new RoutingTable(self, next);
  }

  private int slot(RingId key) {
    int row = self.sharedDigits(key);
    return row * COLUMNS + (row < RingId.DIGITS ? key.digit(row) : 0);
  }
}
