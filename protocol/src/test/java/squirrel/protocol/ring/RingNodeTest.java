package squirrel.protocol.ring;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;
import squirrel.protocol.ring.SimulatedRing.Site;
import squirrel.protocol.sim.ConvergedRing;
import squirrel.protocol.sim.SimulatedNetwork.SimulatedHost;

/** Scenarios on the simulated network. */
class RingNodeTest {
  @Test
  void seventeenNodesThatJoinAtOneInstantAgreeWithinASecond() {
    SimulatedRing ring = new SimulatedRing(1);
    Site seed = ring.add();
    for (int i = 0; i < 16; i++) {
      ring.add().node().introduce(seed.peer());
    }
    ring.run(1);
    ring.assertInvariants();
  }

  @Test
  void anIdleNodeOfASmallGroupSendsTwoQueriesATick() {
    SimulatedRing ring = SimulatedRing.of(12, 2);
    ring.run(10);
    long before = ring.network.queries();
    ring.run(100);
    assertThat(ring.network.queries() - before).isBetween(12L * 10, 12L * 20);
  }

  @Test
  void aNodeToldOfEverybodyKeepsOnlyALogarithmicShare() {
    SimulatedRing ring = SimulatedRing.of(600, 3);
    Site newcomer = ring.add();
    ring.live.forEach(site -> newcomer.node().introduce(site.peer()));
    ring.run(2);
    ring.assertInvariants();
    assertThat(newcomer.node().view().peers()).hasSizeBetween(30, 60);
  }

  @Test
  void twoRingsThatNeverMetMergeFromOneIntroduction() {
    SimulatedRing ring = SimulatedRing.of(100, 4);
    List<Site> first = List.copyOf(ring.live);
    ring.live.clear();
    ring.add();
    ring.grow(99);
    ring.run(100);
    ring.any().node().introduce(first.get(0).peer());
    ring.live.addAll(first);
    ring.run(15);
    ring.assertInvariants();
  }

  @Test
  void halvesThatWereApartForHoursMerge() {
    SimulatedRing ring = SimulatedRing.of(8, 5);
    ring.network.filter((from, to) -> (from.lo() & 1) == (to.lo() & 1));
    ring.run(8 * 3600);
    ring.network.filter((from, to) -> true);
    ring.run(310);
    ring.assertInvariants();
  }

  @Test
  void newsOfLossesThatAreOverDoesNotEchoForEver() {
    SimulatedRing ring = SimulatedRing.of(100, 15);
    ring.network.filter((from, to) -> (from.lo() & 1) == (to.lo() & 1));
    ring.run(20);
    ring.network.filter((from, to) -> true);
    long before = ring.network.queries();
    ring.run(20);
    ring.assertInvariants();
    assertThat(ring.network.queries() - before).isLessThan(100 * 300);
  }

  @Test
  void aFarewellIsKnownAtOnce() {
    SimulatedRing ring = SimulatedRing.of(40, 6);
    Site leaver = ring.takeAny();
    leaver.node().leave(500, leaver.host()::crash);
    ring.run(1);
    ring.assertInvariants();
  }

  @Test
  void aSuspectIsDroppedAtOnceAndComesBackWhenItAnswers() {
    SimulatedRing ring = SimulatedRing.of(4, 7);
    Site sleeper = ring.takeAny();
    Site observer = ring.any();
    sleeper.host().freeze();
    observer.node().suspect(sleeper.peer(), Absence.SILENT);
    assertThat(observer.node().view().get(sleeper.id())).isNull();
    ring.run(4);
    ring.assertInvariants();

    sleeper.host().thaw();
    ring.live.add(sleeper);
    ring.run(5);
    ring.assertInvariants();
  }

  @Test
  void aNodeThatMovesIsFoundAtItsNewAddress() {
    SimulatedRing ring = SimulatedRing.of(30, 8);
    Site laptop = ring.any();
    laptop.host().moveTo(ring.newAddress());
    laptop.node().refresh();
    ring.run(1);
    ring.assertInvariants();
    ring.run(30);
    ring.assertInvariants();
  }

  @Test
  void aNodeBehindAFirewallFindsHomesButIsNeverOne() {
    SimulatedRing ring = SimulatedRing.of(50, 9);
    Site walled = ring.join();
    ring.live.remove(walled);
    ring.network.filter((from, to) -> !to.equals(walled.id()));
    ring.run(5);
    assertThat(walled.node().callable()).isFalse();
    ring.assertInvariants();
    ObjectId key = new ObjectId(walled.id().hi(), walled.id().lo());
    assertThat(ring.route(walled, key, walled.id()))
        .containsExactly(new ConvergedRing(ring.live.stream().map(Site::peer).toList()).home(key));

    ring.network.filter((from, to) -> true);
    ring.live.add(walled);
    ring.run(20);
    ring.assertInvariants();
  }

  @Test
  void claimsAboutOthersAreBelievedOnlyOnceAConnectionProvesThem() {
    SimulatedRing ring = SimulatedRing.of(5, 10);
    Site listener = ring.live.get(0);
    Peer real = ring.live.get(1).peer();
    Peer nowhere = new Peer(new NodeId(1, 1), ring.newAddress(), 7381);
    Peer borrowed = new Peer(new NodeId(2, 2), real.host(), real.port());
    Peer moved = new Peer(real.id(), ring.newAddress(), 7381);
    listener
        .node()
        .answer(
            ring.live.get(2).peer(),
            new RingMessage.Greeting(List.of(nowhere, borrowed, moved), List.of(real.id())),
            verdict -> {});
    ring.assertInvariants();
    ring.run(5);
    ring.assertInvariants();
    ring.run(60);
    assertThat(listener.node().absentees()).as("false claims are not retried for ever").isEmpty();
  }

  @Test
  void aFloodOfFalseClaimsCostsABoundedNumberOfProbes() {
    SimulatedRing ring = SimulatedRing.of(3, 11);
    long before = ring.network.queries();
    for (int i = 0; i < 5_000; i++) {
      Peer invented = new Peer(new NodeId(ring.random.nextLong(), i), ring.newAddress(), 7381);
      ring.live
          .get(0)
          .node()
          .answer(
              ring.live.get(1).peer(),
              new RingMessage.Greeting(List.of(invented), List.of()),
              verdict -> {});
    }
    assertThat(ring.network.queries() - before).isLessThanOrEqualTo(Rumours.PROBES_AT_ONCE);
    ring.run(20);
    ring.assertInvariants();
    assertThat(ring.live.get(0).node().absentees()).hasSizeLessThanOrEqualTo(Absentees.CAPACITY);
  }

  @Test
  void aRouteThatLoopsOrRunsTooLongIsRefused() {
    SimulatedRing ring = SimulatedRing.of(3, 12);
    Site site = ring.any();
    List<NodeId> far =
        LongStream.range(0, RingMessage.MAX_HOPS).mapToObj(i -> new NodeId(i, i)).toList();
    List<RingMessage.Verdict> verdicts = new ArrayList<>();
    for (List<NodeId> visited : List.of(List.of(site.id()), far)) {
      site.node()
          .answer(
              ring.any().peer(),
              new RingMessage.RouteQuery(new ObjectId(5, 5), visited, List.of(), false),
              verdicts::add);
    }
    assertThat(verdicts).containsExactly(new RingMessage.NoRoute(), new RingMessage.NoRoute());
  }

  @Test
  void lookupsStepRoundDeadNodesBeforeAnyRepair() {
    SimulatedRing ring = SimulatedRing.of(300, 13);
    for (int i = 0; i < 30; i++) {
      ring.takeAny().host().freeze();
    }
    assertThat(ring.assertRoutes(1_000)).isLessThanOrEqualTo(3);
  }

  @Test
  void tablesComeToPreferNearNodes() {
    SimulatedRing ring = SimulatedRing.of(200, 14);
    double before = meanDelayOfFirstRows(ring);
    ring.run(1_200);
    assertThat(meanDelayOfFirstRows(ring)).isLessThan(0.7 * before);
    ring.assertInvariants();
  }

  @Property(tries = 150, seed = "4")
  void invariantsHoldAfterRandomJoinsFailuresAndReturns(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 45) int size) {
    SimulatedRing ring = SimulatedRing.of(size, seed);
    List<Site> asleep = new ArrayList<>();
    // Newcomers come through a member that stays, as a seed would, and that is introduced to them
    // again.
    Site seedNode = ring.live.get(0);
    for (int step = 0; step < 25; step++) {
      int event = ring.live.size() < 3 ? 0 : ring.random.nextInt(6);
      if (event <= 1) {
        ring.add().node().introduce(seedNode.peer());
      } else if (event == 2 && !asleep.isEmpty()) {
        Site woken = asleep.remove(0);
        woken.host().thaw();
        woken.node().refresh();
        ring.live.add(woken);
      } else {
        stop(ring.live.remove(1 + ring.random.nextInt(ring.live.size() - 1)), event, asleep);
      }
      ring.network
          .clock()
          .advance(Duration.ofMillis(ring.random.nextBoolean() ? 1 : ring.random.nextInt(4_000)));
    }
    ring.run(30);
    ring.assertInvariants();
    ring.assertRoutes(100);
  }

  private static void stop(Site site, int how, List<Site> asleep) {
    switch (how) {
      case 3 -> site.host().crash();
      case 4 -> site.node().leave(500, site.host()::crash);
      default -> {
        site.host().freeze();
        asleep.add(site);
      }
    }
  }

  private static double meanDelayOfFirstRows(SimulatedRing ring) {
    Map<NodeId, SimulatedHost> hosts =
        ring.live.stream().collect(Collectors.toMap(Site::id, Site::host));
    return ring.live.stream()
        .flatMapToLong(
            site ->
                site.node().view().tableEntries().stream()
                    .filter(entry -> entry.id().sharedDigits(site.id()) == 0)
                    .mapToLong(
                        entry -> site.host().delayMicros(requireNonNull(hosts.get(entry.id())))))
        .average()
        .orElseThrow();
  }
}
