package squirrel.protocol.spread;

import static org.assertj.core.api.Assertions.assertThat;
import static squirrel.protocol.spread.Members.peer;
import static squirrel.protocol.spread.Members.peers;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.scheme.Ask;

class CrowdsTest {
  private static final ObjectId ID = new ObjectId(0, 0);

  private static Crowds<ObjectId> crowds(boolean shedding, int radius, boolean anycast) {
    Spread spread = new Spread(shedding, 4, radius, 0, anycast, true, false, false, false, 0);
    return new Crowds<>(() -> spread);
  }

  private static Crowds.Held held(String version, long length) {
    return new Crowds.Held(peer(999), ID, version, length);
  }

  private static Ask ask(int member) {
    return new Ask(peer(member), true, true, null, false, Set.of());
  }

  private static Placement place(Crowds<ObjectId> crowds, int member, List<Peer> via, long now) {
    return crowds.place(ID, held("v1", 10), ask(member), via, now);
  }

  private static Crowds<ObjectId> atItsRate() {
    Crowds<ObjectId> crowds = crowds(true, 0, false);
    for (int member = 0; member < 4; member++) {
      assertThat(place(crowds, member, List.of(), 0)).isEqualTo(Placement.AT_HOME);
    }
    return crowds;
  }

  @Test
  void pastItsRateTheHomeHasThePreviousNodeKeepACopyAndSendsOthersThere() {
    Crowds<ObjectId> crowds = atItsRate();
    assertThat(place(crowds, 4, peers(100, 102), 1).keepers()).containsExactly(peer(101));
    assertThat(place(crowds, 5, List.of(), 2).sources()).containsExactly(peer(101));
  }

  @Test
  void whereEveryRouteIsOneHopReplicasGrowWithDemandAndFadeWithIt() {
    Crowds<ObjectId> crowds = atItsRate();
    Multiset<Peer> served = HashMultiset.create();
    for (int member = 4; member < 104; member++) {
      Placement placement = place(crowds, member, List.of(), member);
      assertThat(placement.keepers()).isEmpty();
      placement.sources().stream().limit(1).forEach(served::add);
    }
    assertThat(served).hasSize(99);
    assertThat(served.entrySet()).allMatch(entry -> entry.getCount() <= 5);

    for (int member = 200; member < 205; member++) {
      assertThat(place(crowds, member, List.of(), 2 * Crowd.LEASE_MILLIS).sources()).isEmpty();
    }
  }

  @Test
  void aRequestThatAReplicaFailedIsServedByTheHome() {
    Crowds<ObjectId> crowds = atItsRate();
    place(crowds, 4, List.of(), 0);
    assertThat(crowds.place(ID, held("v1", 10), ask(5).after(peer(0).id()), List.of(), 0))
        .isEqualTo(Placement.AT_HOME);
    assertThat(crowds.holders(ID, "v1")).doesNotContain(peer(0));
  }

  @Test
  void moduloCopiesLieARadiusApartOffsetByTheId() {
    assertThat(Modulo.keepers(new ObjectId(0, 0), peers(1, 6), 2))
        .containsExactly(peer(4), peer(2));
    assertThat(Modulo.keepers(new ObjectId(0, 1), peers(1, 6), 2))
        .containsExactly(peer(5), peer(3), peer(1));
    assertThat(Modulo.keepers(ID, peers(1, 6), 0)).isEmpty();
  }

  @Test
  void onlyAPopularObjectIsKeptAlongItsRouteAndThenServedFromThere() {
    Crowds<ObjectId> crowds = crowds(false, 2, false);
    List<Peer> via = peers(100, 102);
    for (int member = 1; member < Crowds.POPULAR; member++) {
      assertThat(place(crowds, member, via, 0).keepers()).isEmpty();
    }
    assertThat(place(crowds, 10, via, 0).keepers()).containsExactly(peer(100));
    assertThat(place(crowds, 11, via, 0).sources()).containsExactly(peer(100));
    assertThat(place(crowds, 12, List.of(), 0).sources()).isEmpty();
  }

  @Test
  void anycastNamesHoldersOfTheSameVersionThatAreNotBusy() {
    Crowds<ObjectId> crowds = crowds(false, 0, true);
    crowds.held(ID, peer(1), "v1");
    Ask firewalled = new Ask(peer(2), false, true, null, false, Set.of());
    assertThat(crowds.place(ID, held("v2", 10), firewalled, List.of(), 0).sources()).isEmpty();
    for (int request = 0; request < 4; request++) {
      assertThat(crowds.place(ID, held("v1", 10), firewalled, List.of(), 0).sources())
          .containsExactly(peer(1));
    }
    assertThat(crowds.place(ID, held("v1", 10), firewalled, List.of(), 0).sources()).isEmpty();
  }

  @Test
  void theRequesterPrefersAClearlyNearerHolderAndOtherwiseTheHomesOrder() {
    Map<NodeId, Duration> trips =
        Map.of(
            peer(1).id(),
            Duration.ofMillis(40),
            peer(2).id(),
            Duration.ofMillis(2),
            peer(3).id(),
            Duration.ofMillis(1));
    assertThat(Anycast.nearestFirst(peers(1, 4), id -> Optional.ofNullable(trips.get(id))))
        .containsExactly(peer(2), peer(3), peer(1));
  }

  @Test
  void aLargeBodyComesFromItsHomeAndEarlierRequestersAndIsPushedOnNobody() {
    Spread spread = new Spread(true, 2, 1, 0, false, false, true, false, false, 0);
    Crowds<ObjectId> crowds = new Crowds<>(() -> spread);
    List<Placement> placements =
        IntStream.range(0, 9)
            .mapToObj(
                member -> crowds.place(ID, held("v1", 1 << 30), ask(member), peers(100, 102), 0))
            .toList();
    assertThat(placements.get(0)).isEqualTo(Placement.AT_HOME);
    assertThat(placements.get(1).sources()).containsExactly(peer(999), peer(0));
    assertThat(placements).allMatch(placement -> placement.keepers().isEmpty());
  }

  @Test
  void aNewVersionNamesEveryHolderOfTheOldOneOnce() {
    Crowds<ObjectId> crowds = atItsRate();
    assertThat(crowds.held(ID, peer(0), "v2")).isEqualTo(Map.of("v1", peers(1, 4)));
    assertThat(crowds.held(ID, peer(9), "v2")).isEmpty();
  }

  @Test
  void theLeastRecentlyUsedObjectsAreForgottenPastTheLimit() {
    Crowds<ObjectId> crowds = crowds(false, 0, false);
    for (int object = 0; object <= Crowds.MAX_ENTRIES / 2; object++) {
      crowds.held(new ObjectId(0, object), peer(1), "v1");
    }
    assertThat(crowds.holders(new ObjectId(0, 0), "v1")).isEmpty();
    assertThat(crowds.holders(new ObjectId(0, 1), "v1")).containsExactly(peer(1));
  }
}
