package squirrel.protocol.sim;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkState;

import com.google.common.net.InetAddresses;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.RingId;
import squirrel.protocol.ring.LeafSet;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.ring.RingView;
import squirrel.protocol.ring.RouteCache;

/**
 * A ring whose repair is instant: each node has the view that the protocol converges to, without
 * the messages. Lookups run the agent's own {@link RingView#nextHop} and {@link RouteCache}. Views
 * are built on first use, so 100,000 nodes cost little until they route.
 */
public final class ConvergedRing {
  private static final Comparator<Peer> BY_ID = Comparator.comparing(Peer::id);
  private static final int HALF = LeafSet.SIZE / 2;
  private static final int PORT = 7381;

  private static final class Node {
    final RouteCache routes = new RouteCache();
    @Nullable RingView view;
  }

  private final List<Peer> sorted;
  private final Map<NodeId, Node> nodes = new HashMap<>();

  public ConvergedRing(Collection<Peer> peers) {
    sorted = new ArrayList<>(peers);
    sorted.sort(BY_ID);
    peers.forEach(peer -> nodes.put(peer.id(), new Node()));
    checkArgument(nodes.size() == sorted.size(), "two peers have the same id");
  }

  /** Peers with random ids and distinct loopback addresses, the same for the same seed. */
  public static List<Peer> randomPeers(int count, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    return IntStream.range(0, count)
        .mapToObj(
            i ->
                new Peer(
                    new NodeId(random.nextLong(), random.nextLong()),
                    InetAddresses.fromInteger(0x7f000001 + i).getHostAddress(),
                    PORT))
        .toList();
  }

  public int size() {
    return sorted.size();
  }

  public boolean contains(NodeId id) {
    return nodes.containsKey(id);
  }

  public void join(Peer peer) {
    checkArgument(
        nodes.putIfAbsent(peer.id(), new Node()) == null, "%s is on the ring already", peer);
    int index = indexOf(peer.id());
    sorted.add(index, peer);
    forgetViewsAround(index);
  }

  /** Removes a node. Tables and route caches that name it are mended when they next try it. */
  public void fail(NodeId id) {
    checkArgument(nodes.remove(id) != null, "%s is not on the ring", id);
    int index = indexOf(id);
    sorted.remove(index);
    forgetViewsAround(index);
  }

  /** The live node closest to {@code key}, found without routing. */
  public Peer home(RingId key) {
    int index = indexOf(key);
    Peer after = at(index);
    Peer before = at(index - 1);
    return key.compareDistance(after.id(), before.id()) <= 0 ? after : before;
  }

  public RingView view(NodeId id) {
    Node node = node(id);
    if (node.view == null) {
      node.view = converge(id);
    }
    return node.view;
  }

  /**
   * The hops from {@code from} to the home of {@code key}, which is the last; empty if {@code from}
   * is the home.
   */
  public List<Peer> route(NodeId from, RingId key) {
    List<Peer> path = new ArrayList<>(6);
    NodeId here = from;
    while (true) {
      RingView view = view(here);
      Peer next = view.nextHop(key, id -> true);
      if (next == null) {
        return path;
      }
      if (!contains(next.id())) {
        node(here).view = null;
        continue;
      }
      path.add(next);
      if (view.leaves().covers(key)) {
        return path;
      }
      here = next.id();
    }
  }

  /**
   * As {@link #route}, but through the route cache of {@code from}, as an agent does. A cached home
   * that a newcomer has displaced costs a wasted first hop.
   */
  public List<Peer> locate(NodeId from, RingId key, long nowMillis) {
    if (view(from).leaves().covers(key)) {
      return route(from, key);
    }
    RouteCache routes = node(from).routes;
    Peer cached = routes.get(key, nowMillis);
    if (cached != null && cached.equals(home(key))) {
      return List.of(cached);
    }
    List<Peer> path = route(from, key);
    Peer home = path.get(path.size() - 1);
    List<Peer> leaves = view(home.id()).leaves().members();
    routes.put(home, leaves.get(leaves.size() - 1).id(), leaves.get(0).id(), nowMillis);
    if (cached != null && contains(cached.id())) {
      path.add(0, cached);
    }
    return path;
  }

  /** Whether {@link #locate} would be answered, rightly, by the route cache of {@code from}. */
  public boolean cached(NodeId from, RingId key, long nowMillis) {
    Peer cached = node(from).routes.get(key, nowMillis);
    return cached != null && !view(from).leaves().covers(key) && cached.equals(home(key));
  }

  private RingView converge(NodeId self) {
    List<Peer> known = new ArrayList<>();
    SplittableRandom random = new SplittableRandom(self.lo());
    List<Peer> sharing = sorted;
    for (int row = 0; sharing.size() > 1; row++) {
      List<Peer> own = List.of();
      for (int digit = 0, start = 0; digit < 16; digit++) {
        int end = endOfDigit(sharing, start, row, digit);
        if (digit == self.digit(row)) {
          own = sharing.subList(start, end);
        } else if (end > start) {
          known.add(sharing.get(random.nextInt(start, end)));
        }
        start = end;
      }
      sharing = own;
    }
    int index = indexOf(self);
    for (int offset = -HALF; offset <= HALF; offset++) {
      known.add(at(index + offset));
    }
    return RingView.of(self, known);
  }

  private static int endOfDigit(List<Peer> peers, int start, int row, int digit) {
    return firstWhere(start, peers.size(), i -> peers.get(i).id().digit(row) > digit);
  }

  private int indexOf(RingId id) {
    return firstWhere(0, sorted.size(), i -> RingId.ORDER.compare(sorted.get(i).id(), id) >= 0);
  }

  private static int firstWhere(int from, int to, IntPredicate reached) {
    int low = from;
    int high = to;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (reached.test(middle)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  private void forgetViewsAround(int index) {
    for (int offset = -HALF; offset <= HALF && !sorted.isEmpty(); offset++) {
      node(at(index + offset).id()).view = null;
    }
  }

  private Peer at(int index) {
    checkState(!sorted.isEmpty(), "the ring has no nodes");
    return sorted.get(Math.floorMod(index, sorted.size()));
  }

  private Node node(NodeId id) {
    Node node = nodes.get(id);
    if (node == null) {
      throw new IllegalArgumentException(id + " is not on the ring");
    }
    return node;
  }
}
