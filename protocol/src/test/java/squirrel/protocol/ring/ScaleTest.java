package squirrel.protocol.ring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.util.Locale;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import squirrel.protocol.ring.SimulatedRing.Site;

/** Pastry's promises, at the sizes of an office, a campus and a company. */
class ScaleTest {
  private static final int KEYS = 5_000;
  private static final int REPAIR_SECONDS = 60;

  @ParameterizedTest
  @CsvSource({"10, 1", "1000, 3", "10000, 4"})
  void everyKeyReachesTheClosestLiveNodeThroughFailureAndPartition(int size, int hopLimit) {
    SimulatedRing ring = SimulatedRing.of(size, size);
    verify(ring, size, "joined", hopLimit);
    assertThat(ring.live)
        .allMatch(site -> site.node().view().peers().size() <= LeafSet.SIZE + 15 * (hopLimit + 1));

    for (int i = 0; i < size * 3 / 10; i++) {
      Site victim = ring.takeAny();
      if (i % 2 == 0) {
        victim.host().crash();
      } else {
        victim.host().freeze();
      }
    }
    verify(ring, size, "30% failed", hopLimit);

    ring.network.filter((from, to) -> (from.lo() & 1) == (to.lo() & 1));
    ring.run(20);
    assertThat(ring.live.stream().filter(ScaleTest::hasOnlyNeighboursOnItsOwnSide).count())
        .isGreaterThan(ring.live.size() * 8L / 10);
    ring.network.filter((from, to) -> true);
    verify(ring, size, "partition healed", hopLimit);
  }

  private static boolean hasOnlyNeighboursOnItsOwnSide(Site site) {
    return site.node().view().leaves().members().stream()
        .allMatch(leaf -> (leaf.id().lo() & 1) == (site.id().lo() & 1));
  }

  private static void verify(SimulatedRing ring, int size, String stage, int hopLimit) {
    int seconds = 0;
    for (; seconds < REPAIR_SECONDS && catchThrowable(ring::assertInvariants) != null; seconds++) {
      ring.run(1);
    }
    ring.assertInvariants();
    double hops = ring.assertRoutes(KEYS);
    double state =
        ring.live.stream()
            .mapToInt(site -> site.node().view().peers().size())
            .average()
            .orElseThrow();
    System.out.printf(
        Locale.ROOT,
        "%d nodes, %s: whole after %d s, %.2f hops, %.1f peers a node%n",
        size,
        stage,
        seconds,
        hops,
        state);
    assertThat(hops).isLessThanOrEqualTo(hopLimit);
  }
}
