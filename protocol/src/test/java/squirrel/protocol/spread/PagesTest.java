package squirrel.protocol.spread;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class PagesTest {
  private static Bundle<String> bundle(String first, String... rest) {
    return new Bundle<>(first, Arrays.stream(rest).map(key -> new Bundle.Part<>(key, 10)).toList());
  }

  @Test
  void afterThreeMissesAPageIsNotLookedUpForTheRestOfItsLoad() {
    MissAvoidance<String> avoidance = new MissAvoidance<>();
    for (int miss = 0; miss < MissAvoidance.MISSES; miss++) {
      assertThat(avoidance.skips("page", 0)).isFalse();
      avoidance.lookedUp("page", false, 0);
      avoidance.lookedUp(null, false, 0);
    }
    assertThat(avoidance.skips("page", 1)).isTrue();
    assertThat(avoidance.skips("other", 1)).isFalse();
    assertThat(avoidance.skips(null, 1)).isFalse();
    assertThat(avoidance.skips("page", MissAvoidance.LOAD_MILLIS)).isFalse();
    avoidance.lookedUp("page", true, 1);
    assertThat(avoidance.skips("page", 2)).isFalse();
  }

  @Test
  void requestsPastAPagesFirstThreeWaitUntilOneHitsOrAllMiss() {
    MissAvoidance<String> avoidance = new MissAvoidance<>();
    for (String page : List.of("new", "known")) {
      for (int scout = 0; scout < MissAvoidance.MISSES; scout++) {
        assertThat(avoidance.holdsBack(page, 0)).isFalse();
      }
      avoidance.lookedUp(page, false, 0);
      avoidance.lookedUp(page, false, 0);
      assertThat(avoidance.holdsBack(page, 0)).isTrue();
      avoidance.lookedUp(page, page.equals("known"), 0);
      assertThat(avoidance.holdsBack(page, 0)).isFalse();
      assertThat(avoidance.skips(page, 0)).isEqualTo(page.equals("new"));
    }
  }

  @Test
  void aBundleNamesOnlyTheSharedObjectsOfOneVisit() {
    Visits<String, String> visits = new Visits<>();
    assertThat(visits.requested("page", "a", 0)).isTrue();
    assertThat(visits.requested("page", "private", 1)).isFalse();
    visits.requested("page", "b", 2);
    visits.requested("other", "c", 2);
    visits.shared("page", "b", 10, 3);
    visits.shared("page", "a", 10, 4);
    visits.shared("other", "c", 10, 4);
    assertThat(visits.finished(5)).isEmpty();
    assertThat(visits.requested("page", "a", 4 + Visits.QUIET_MILLIS)).isTrue();
    assertThat(visits.finished(4 + Visits.QUIET_MILLIS))
        .containsExactly(bundle("a", "b"), bundle("b", "a"));
  }

  @Test
  void theIndexKeepsWhatMostVisitsHad() {
    PreloadIndex<String> index = new PreloadIndex<>();
    index.learn(bundle("library", "always", "once"));
    assertThat(index.after("library")).contains(bundle("library", "always", "once"));
    index.learn(bundle("library", "always", "new"));
    assertThat(index.after("library")).contains(bundle("library", "always"));
    index.learn(bundle("library", "always", "new"));
    assertThat(index.after("library")).contains(bundle("library", "always", "new"));
    assertThat(index.after("always")).isEmpty();
  }

  @Test
  void preloadingLeavesOutWhatIsHeldAndStopsAtItsBudget() {
    assertThat(bundle("a", "b", "c", "d", "e").toPreload(25, "b"::equals))
        .extracting(Bundle.Part::key)
        .containsExactly("c", "d");
  }
}
