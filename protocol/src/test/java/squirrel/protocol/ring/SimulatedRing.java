package squirrel.protocol.ring;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import com.google.common.net.InetAddresses;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;
import squirrel.protocol.sim.ConvergedRing;
import squirrel.protocol.sim.SimulatedNetwork;
import squirrel.protocol.sim.SimulatedNetwork.SimulatedHost;

/** Real nodes on a simulated network, with the checks that every scenario ends on. */
final class SimulatedRing {
  private static final long HOP_PATIENCE_MILLIS = 125;

  /** A node and its machine. */
  record Site(SimulatedHost host, RingNode node) {
    NodeId id() {
      return host.peer().id();
    }

    Peer peer() {
      return host.peer();
    }
  }

  final SimulatedNetwork network;
  final Random random;

  /** Those that ought to be on the ring. */
  final List<Site> live = new ArrayList<>();

  private int addresses;

  SimulatedRing(long seed) {
    network = new SimulatedNetwork(seed);
    random = new Random(seed);
  }

  /**
   * A ring that grew by joins, each through a random member and overlapping with the ones before.
   */
  static SimulatedRing of(int size, long seed) {
    SimulatedRing ring = new SimulatedRing(seed);
    ring.add();
    ring.grow(size - 1);
    return ring;
  }

  void grow(int count) {
    for (int i = 0; i < count; i++) {
      join();
      network.clock().advance(Duration.ofNanos(100_000_000L / live.size()));
    }
    run(2);
  }

  /** Starts a node that knows nobody. */
  Site add() {
    return add(new Peer(new NodeId(random.nextLong(), random.nextLong()), newAddress(), 7381));
  }

  Site add(Peer peer) {
    SimulatedHost host = network.add(peer);
    RingNode node =
        new RingNode(
            RingView.of(peer.id(), List.of()), host, host, () -> HOP_PATIENCE_MILLIS, () -> {});
    host.listen(node);
    node.start();
    Site site = new Site(host, node);
    live.add(site);
    return site;
  }

  Site join() {
    Site contact = any();
    Site site = add();
    site.node().introduce(contact.peer());
    return site;
  }

  String newAddress() {
    return InetAddresses.fromInteger(0x7f000001 + addresses++).getHostAddress();
  }

  Site any() {
    return live.get(random.nextInt(live.size()));
  }

  /** Picks a node that the caller will stop, one way or another. */
  Site takeAny() {
    return live.remove(random.nextInt(live.size()));
  }

  void run(int seconds) {
    network.clock().advance(Duration.ofSeconds(seconds));
  }

  /** The hops of a real lookup. */
  List<Peer> route(Site from, ObjectId key, NodeId... without) {
    CompletableFuture<Optional<RingMessage.Located>> answer = new CompletableFuture<>();
    from.node().lookup(key, List.of(without), answer::complete);
    assertThat(network.clock().advanceUntil(answer::isDone, Duration.ofMinutes(1))).isTrue();
    return answer.join().orElseThrow().path();
  }

  /**
   * Routes random keys all at once, checks that each reaches the closest live node, and gives the
   * mean number of hops.
   */
  double assertRoutes(int keys) {
    ConvergedRing ideal = ideal();
    List<Integer> hops = new ArrayList<>();
    for (int i = 0; i < keys; i++) {
      Site from = any();
      ObjectId key = new ObjectId(random.nextLong(), random.nextLong());
      from.node()
          .lookup(
              key,
              List.of(),
              located -> {
                List<Peer> path = located.orElseThrow().path();
                assertThat(Iterables.getLast(path, from.peer()))
                    .as("the home of %s", key)
                    .isEqualTo(ideal.home(key));
                hops.add(path.size());
              });
    }
    assertThat(network.clock().advanceUntil(() -> hops.size() == keys, Duration.ofMinutes(1)))
        .isTrue();
    return hops.stream().mapToInt(Integer::intValue).average().orElseThrow();
  }

  /**
   * Every leaf set is exactly the nearest live nodes, and every table entry is in the slot that its
   * id gives.
   */
  void assertInvariants() {
    List<Site> sorted = live.stream().sorted(Comparator.comparing(Site::id)).toList();
    int size = sorted.size();
    for (int i = 0; i < size; i++) {
      RingNode node = sorted.get(i).node();
      List<Peer> nearest = new ArrayList<>();
      for (int k = 1; k <= Math.min(LeafSet.SIZE, size - 1); k++) {
        int step = k <= LeafSet.SIZE / 2 || size <= LeafSet.SIZE ? k : size - LeafSet.SIZE - 1 + k;
        nearest.add(sorted.get((i + step) % size).peer());
      }
      assertThat(node.view().leaves().members())
          .as("the leaf set of %s", node.view().self())
          .isEqualTo(nearest);
      assertThat(
              node.view().tableEntries().stream()
                  .allMatch(entry -> entry.equals(node.view().rivalOf(entry.id()))))
          .isTrue();
      assertThat(node.callable()).as("%s is callable", node.view().self()).isTrue();
    }
  }

  private ConvergedRing ideal() {
    return new ConvergedRing(live.stream().map(Site::peer).toList());
  }
}
