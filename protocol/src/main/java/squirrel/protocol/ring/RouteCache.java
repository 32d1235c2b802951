package squirrel.protocol.ring;

import java.util.Arrays;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.RingId;

/**
 * Remembers the homes that lookups found, each with the whole arc of ids that it answers for, so
 * that a later key on that arc takes one hop. Not thread-safe.
 *
 * <p>Arcs are compared by their upper 64 bits and kept in flat arrays, as the simulator holds one
 * cache for each of 100,000 nodes.
 */
public final class RouteCache {
  public static final int CAPACITY = 256;

  /** A newcomer can split an arc without this node hearing of it, so arcs do not last. */
  public static final long LIFETIME_MILLIS = 10 * 60_000;

  /** What is cut from each end of an arc to allow for the lower 64 bits. */
  private static final long MARGIN = 2;

  private static final int START = 0;
  private static final int WIDTH = 1;
  private static final int EXPIRY = 2;
  private static final int FIELDS = 3;

  private Peer[] homes = new Peer[0];
  private long[] arcs = new long[0];
  private int size;

  /**
   * Records that {@code home} answers for the ids that are closer to it than to its two neighbours.
   */
  public void put(Peer home, NodeId predecessor, NodeId successor, long now) {
    long centre = home.id().hi();
    long before = ((centre - predecessor.hi()) >>> 1) - MARGIN;
    long after = ((successor.hi() - centre) >>> 1) - MARGIN;
    if (before < 0 || after < 0) {
      return;
    }
    long start = centre - before;
    long width = before + after;
    removeIf(
        i ->
            arcs[i * FIELDS + EXPIRY] <= now
                || holds(i, start)
                || within(arcs[i * FIELDS + START], start, width));
    if (size == CAPACITY) {
      removeIf(i -> i == 0);
    } else if (size == homes.length) {
      homes = Arrays.copyOf(homes, Math.max(2, 2 * size));
      arcs = Arrays.copyOf(arcs, homes.length * FIELDS);
    }
    homes[size] = home;
    arcs[size * FIELDS + START] = start;
    arcs[size * FIELDS + WIDTH] = width;
    arcs[size * FIELDS + EXPIRY] = now + LIFETIME_MILLIS;
    size++;
  }

  public @Nullable Peer get(RingId key, long now) {
    for (int i = 0; i < size; i++) {
      if (holds(i, key.hi()) && arcs[i * FIELDS + EXPIRY] > now) {
        return homes[i];
      }
    }
    return null;
  }

  /** Forgets the arc that holds {@code key}. */
  public void forgetKey(RingId key) {
    removeIf(i -> holds(i, key.hi()));
  }

  public void forgetHome(NodeId home) {
    removeIf(i -> homes[i].id().equals(home));
  }

  public int size() {
    return size;
  }

  private boolean holds(int index, long point) {
    return within(point, arcs[index * FIELDS + START], arcs[index * FIELDS + WIDTH]);
  }

  private static boolean within(long point, long start, long width) {
    return Long.compareUnsigned(point - start, width) <= 0;
  }

  private void removeIf(IntPredicate doomed) {
    int kept = 0;
    for (int i = 0; i < size; i++) {
      if (!doomed.test(i)) {
        if (kept != i) {
          homes[kept] = homes[i];
          System.arraycopy(arcs, i * FIELDS, arcs, kept * FIELDS, FIELDS);
        }
        kept++;
      }
    }
    size = kept;
  }
}
