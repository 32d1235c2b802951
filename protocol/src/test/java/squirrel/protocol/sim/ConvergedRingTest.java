package squirrel.protocol.sim;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;
import squirrel.protocol.ring.Peer;

class ConvergedRingTest {
  private final Random random = new Random(1);

  @ParameterizedTest
  @CsvSource({"1, 0", "2, 1", "17, 2", "1000, 3", "100000, 5"})
  void routesEndAtTheClosestNodeWithinTheLogarithmicBound(int size, int hopLimit) {
    List<Peer> peers = ConvergedRing.randomPeers(size, 7);
    ConvergedRing ring = new ConvergedRing(peers);
    int hops = 0;
    for (int i = 0; i < 1000; i++) {
      Peer from = peers.get(random.nextInt(size));
      ObjectId key = key();
      List<Peer> path = ring.route(from.id(), key);
      assertThat(Iterables.getLast(path, from)).isEqualTo(ring.home(key));
      hops += path.size();
    }
    assertThat(hops).isLessThanOrEqualTo(hopLimit * 1000);
  }

  @Test
  void aRepeatedLookupTakesOneHop() {
    List<Peer> peers = ConvergedRing.randomPeers(5000, 7);
    ConvergedRing ring = new ConvergedRing(peers);
    NodeId from = peers.get(0).id();
    ObjectId key = key();
    assertThat(ring.cached(from, key, 0)).isFalse();
    assertThat(ring.locate(from, key, 0)).hasSizeGreaterThan(1);
    assertThat(ring.cached(from, key, 0)).isTrue();
    assertThat(ring.locate(from, key, 0)).containsExactly(ring.home(key));
  }

  @Test
  void lookupsStayRightThroughJoinsAndFailures() {
    List<Peer> all = ConvergedRing.randomPeers(900, 7);
    List<Peer> live = new ArrayList<>(all.subList(0, 300));
    ConvergedRing ring = new ConvergedRing(live);
    for (Peer newcomer : all.subList(300, 900)) {
      ring.fail(live.remove(random.nextInt(live.size())).id());
      ring.join(newcomer);
      live.add(newcomer);
      for (int i = 0; i < 20; i++) {
        Peer from = live.get(random.nextInt(live.size()));
        ObjectId key = key();
        List<Peer> path = ring.locate(from.id(), key, 0);
        assertThat(Iterables.getLast(path, from))
            .isEqualTo(Collections.min(live, (a, b) -> key.compareDistance(a.id(), b.id())));
        assertThat(path).allMatch(hop -> ring.contains(hop.id()));
      }
    }
  }

  private ObjectId key() {
    return new ObjectId(random.nextLong(), random.nextLong());
  }
}
