package squirrel.protocol.scheme;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

class HomeTest {
  private static final String KEY = "object";
  private static final long LARGE = Scheme.SMALL_BYTES + 1;
  private static final Holding NONE = Holding.none();

  private static Peer peer(int number) {
    return new Peer(new NodeId(number, number), "127.0.0.1", 7381);
  }

  private static Ask ask(int number) {
    return new Ask(peer(number), true, true, null, false, Set.of());
  }

  private static Ask holding(int number, String version) {
    return new Ask(peer(number), true, true, version, false, Set.of());
  }

  private static Ask byId(int number) {
    return new Ask(peer(number), true, false, null, false, Set.of());
  }

  private static Home<String> home(Scheme scheme) {
    return new Home<>(() -> scheme, new Random(1));
  }

  /** A directory in which these members hold v1, fresh until time 100. */
  private static Home<String> directoryOf(int... holders) {
    Home<String> home = home(Scheme.DIRECTORY);
    for (int holder : holders) {
      home.report(KEY, peer(holder), "v1", 10, 100, 0);
    }
    return home;
  }

  private static Advice.Delegate downloading(int number) {
    return new Advice.Delegate(List.of(peer(number)), null, false, 0);
  }

  @Test
  void homeStoreFetchesServesAndValidatesFromItsOwnStore() {
    Home<String> home = home(Scheme.HOME_STORE);
    Holding fresh = Holding.fresh("v1", 100);
    assertThat(home.advise(KEY, ask(1), NONE, 0)).isEqualTo(new Advice.Fetch());
    assertThat(home.advise(KEY, ask(2), fresh, 0)).isEqualTo(new Advice.Serve());
    assertThat(home.advise(KEY, holding(2, "v1"), fresh, 30)).isEqualTo(new Advice.NotModified(70));
    assertThat(home.advise(KEY, ask(2), Holding.stale("v1"), 200)).isEqualTo(new Advice.Fetch());
    assertThat(home.size()).isZero();
  }

  @Test
  void aForcedReloadIsNeverAnsweredFromAFreshCopy() {
    Ask reload = new Ask(peer(2), true, true, null, true, Set.of());
    assertThat(home(Scheme.AUTO).advise(KEY, reload, Holding.fresh("v1", 100), 0))
        .isEqualTo(new Advice.Fetch());
    assertThat(directoryOf(1).advise(KEY, reload, NONE, 0))
        .isEqualTo(new Advice.Delegate(List.of(peer(1)), "v1", true, 0));
  }

  @Test
  void theFirstAskerFetchesAndTheSecondJoinsItsDownload() {
    Home<String> home = directoryOf();
    assertThat(home.advise(KEY, ask(1), NONE, 0)).isEqualTo(new Advice.FetchYourself());
    assertThat(home.advise(KEY, ask(2), NONE, 0)).isEqualTo(downloading(1));
  }

  @Test
  void aFreshDirectoryValidatesAMatchingCopyAndDelegatesTheRest() {
    assertThat(directoryOf(1).advise(KEY, holding(2, "v1"), NONE, 40))
        .isEqualTo(new Advice.NotModified(60));
    assertThat(directoryOf(1).advise(KEY, holding(2, "v0"), NONE, 40))
        .isEqualTo(new Advice.Delegate(List.of(peer(1)), "v1", false, 60));
  }

  @Test
  void aStaleDirectoryIsRevalidatedOnceByTheAskerOrByADelegate() {
    assertThat(directoryOf(1).advise(KEY, holding(2, "v1"), NONE, 100))
        .isEqualTo(new Advice.FetchYourself());
    Home<String> home = directoryOf(1, 2);
    assertThat(home.advise(KEY, ask(3), NONE, 100))
        .isEqualTo(new Advice.Delegate(List.of(peer(2), peer(1)), "v1", true, 0));
    assertThat(home.advise(KEY, ask(4), NONE, 100)).isEqualTo(downloading(3));
    home.report(KEY, peer(3), "v1", 10, 300, 101);
    assertThat(home.delegates(KEY, "v1")).containsExactly(peer(1), peer(2), peer(3));
  }

  @Test
  void aDirectoryListsTheLastFourHoldersOfOneVersion() {
    Home<String> home = directoryOf(1, 2, 3, 4, 5);
    assertThat(home.delegates(KEY, "v1")).containsExactly(peer(2), peer(3), peer(4), peer(5));
    home.report(KEY, peer(6), "v2", 10, 90, 50);
    home.report(KEY, peer(7), "v1", 10, 100, 51);
    assertThat(home.delegates(KEY, "v2")).containsExactly(peer(6));
  }

  @Test
  void aDelegateThatEvictedDiedOrFailedIsNotOfferedAgain() {
    Home<String> home = directoryOf(1, 2, 3);
    home.withdraw(KEY, peer(1).id());
    home.failed(peer(2).id());
    assertThat(home.delegates(KEY, "v1")).containsExactly(peer(3));
    assertThat(home.advise(KEY, ask(4).after(peer(3).id()), NONE, 0))
        .isEqualTo(new Advice.FetchYourself());
  }

  @Test
  void anOptimisticEntryExpires() {
    Home<String> home = directoryOf();
    home.advise(KEY, ask(1), NONE, 0);
    assertThat(home.advise(KEY, ask(2), NONE, Downloads.PATIENCE_MILLIS))
        .isEqualTo(new Advice.FetchYourself());
  }

  @Test
  void aMemberBehindAFirewallIsNeverADelegate() {
    Home<String> home = directoryOf();
    home.advise(KEY, new Ask(peer(1), false, true, null, false, Set.of()), NONE, 0);
    assertThat(home.advise(KEY, ask(2), NONE, 0)).isEqualTo(new Advice.FetchYourself());
  }

  @Test
  void aRequestByIdAloneIsFetchedByTheAskerInEveryScheme() {
    for (Scheme scheme : Scheme.values()) {
      Home<String> home = home(scheme);
      assertThat(home.advise(KEY, byId(1), NONE, 0)).isEqualTo(new Advice.FetchYourself());
      assertThat(home.advise(KEY, byId(2), NONE, 0)).isEqualTo(downloading(1));
      assertThat(home.report(KEY, peer(1), "v1", 10, 100, 1)).isEqualTo(scheme != Scheme.DIRECTORY);
    }
  }

  @Test
  void autoKeepsOnlyADirectoryOfWhatItLearnsIsLarge() {
    Home<String> home = home(Scheme.AUTO);
    assertThat(home.advise(KEY, ask(1), NONE, 0)).isEqualTo(new Advice.Fetch());
    home.learnedSize(KEY, LARGE);
    assertThat(home.advise(KEY, ask(1), NONE, 0)).isEqualTo(new Advice.FetchYourself());
    assertThat(home.report(KEY, peer(1), "v1", LARGE, 100, 1)).isFalse();
    assertThat(home.keeps(Scheme.SMALL_BYTES)).isTrue();
  }

  @Test
  void aRoomThatStartsTogetherCostsOneCopyAndNobodyFeedsMoreThanTwo() {
    Home<String> home = directoryOf();
    home.advise(KEY, ask(0), NONE, 0);
    Map<Peer, Integer> followers = new HashMap<>();
    for (int member = 1; member < 100; member++) {
      Advice.Delegate advice = (Advice.Delegate) home.advise(KEY, ask(member), NONE, 0);
      followers.merge(advice.peers().get(0), 1, Integer::sum);
    }
    assertThat(Collections.max(followers.values())).isEqualTo(2);
  }

  @Test
  void directoriesAreBoundedAndHandedOverMostUsedFirst() {
    Home<String> old = new Home<>(() -> Scheme.DIRECTORY, 2, new Random(1));
    for (String key : List.of("dropped", "rare", "popular")) {
      old.report(key, peer(1), "v1", 10, 100, 0);
    }
    old.advise("popular", ask(2), NONE, 0);
    List<Listing<String>> listings = old.export(key -> true, 10);
    assertThat(listings).extracting(Listing::key).containsExactly("popular", "rare");

    Home<String> heir = home(Scheme.HOME_STORE);
    listings.forEach(heir::adopt);
    assertThat(heir.advise("rare", ask(3), NONE, 0))
        .isEqualTo(new Advice.Delegate(List.of(peer(1)), "v1", false, 100));
  }

  @Property(seed = "4", tries = 200)
  void membersNeverWaitOnEachOtherInACircle(@ForAll long seed) {
    Random random = new Random(seed);
    Home<String> home = directoryOf();
    Map<Peer, List<Peer>> waits = new HashMap<>();
    for (int now = 0; now < 150; now++) {
      Peer member = peer(random.nextInt(8));
      List<Peer> sources = Objects.requireNonNullElse(waits.remove(member), List.of());
      if (random.nextInt(4) == 0) {
        home.report(KEY, member, "v" + random.nextInt(2), 10, now + random.nextInt(20), now);
        continue;
      }
      Ask ask = new Ask(member, true, true, null, random.nextInt(9) == 0, Set.of());
      ask = sources.isEmpty() ? ask : ask.after(sources.get(0).id());
      if (home.advise(KEY, ask, NONE, now) instanceof Advice.Delegate delegate) {
        waits.put(member, delegate.peers());
        assertThat(reachable(member, waits)).doesNotContain(member);
      }
    }
  }

  private static Set<Peer> reachable(Peer from, Map<Peer, List<Peer>> waits) {
    Set<Peer> seen = new HashSet<>();
    Deque<Peer> open = new ArrayDeque<>(List.of(from));
    while (!open.isEmpty()) {
      waits.getOrDefault(open.pop(), List.of()).stream().filter(seen::add).forEach(open::add);
    }
    return seen;
  }
}
