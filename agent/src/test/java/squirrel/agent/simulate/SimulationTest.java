package squirrel.agent.simulate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.common.base.Splitter;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import squirrel.agent.accesslog.LogEntry;
import squirrel.agent.workload.Browsing;
import squirrel.agent.workload.LogWorkload;
import squirrel.agent.workload.Scenes;
import squirrel.agent.workload.Workload;
import squirrel.protocol.spread.Spread;

class SimulationTest {
  private static final long ROOMY = 1L << 30;
  private static final Workload OFFICE = Browsing.OFFICE.resized(300, 20_000).generate(1);
  private static final Spread TUNING =
      new Spread(true, 4, 2, 2, true, true, true, true, true, 8 << 20);
  private static final List<Strategy> GROUPS =
      List.of(Strategy.HOME_STORE, Strategy.DIRECTORY, Strategy.AUTO);

  private static Result run(
      Workload workload, Conditions conditions, Strategy strategy, long size, Technique... on) {
    return Simulation.run(
        workload,
        conditions,
        new Run(strategy, size, Technique.only(Set.of(on), TUNING)),
        done -> {});
  }

  private static Result run(Workload workload, Strategy strategy, Technique... on) {
    return run(workload, Conditions.steady(workload.clients()), strategy, ROOMY, on);
  }

  /** Requests written as "second client url size". */
  private static Workload log(String... requests) {
    LogWorkload log = new LogWorkload(0);
    for (String request : requests) {
      List<String> f = Splitter.on(' ').splitToList(request);
      log.accept(
          new LogEntry(
              Long.parseLong(f.get(0)) * 1000,
              f.get(1),
              "GET",
              f.get(2),
              200,
              Long.parseLong(f.get(3)),
              null,
              null));
    }
    return log.finish();
  }

  @ParameterizedTest
  @CsvSource({
    "NONE, 0, 170",
    "BROWSER, 1, 160",
    "CENTRAL, 3, 130",
    "HOME_STORE, 3, 130",
    "DIRECTORY, 3, 130",
    "AUTO, 3, 130"
  })
  void hitsAndExternalBytesAreCountedExactly(Strategy strategy, long hits, long external) {
    Result result =
        run(
            log("0 a /x 10", "1 a /x 10", "2 b /x 10", "3 b /x 20", "4 a /x 20", "5 a /x?q 100"),
            strategy);
    assertThat(result.hits()).isEqualTo(hits);
    assertThat(result.externalBytes()).isEqualTo(external);
    assertThat(result.hitRatio()).isEqualTo(hits / 6.0);
  }

  @ParameterizedTest
  @EnumSource(names = {"CENTRAL", "HOME_STORE", "DIRECTORY"})
  void anExpiredObjectIsRevalidatedOnceForEverybody(Strategy strategy) {
    Conditions minute = new Conditions(50, Duration.ofMinutes(1), null, true, true, 1);
    Workload log =
        log("0 a /x 10", "1 b /x 10", "70 c /x 10", "71 a /x 10", "140 b /x 10", "141 d /x 10");
    Result result = run(log, minute, strategy, ROOMY);
    assertThat(result.hits()).isEqualTo(3);
    assertThat(result.revalidations()).isEqualTo(2);
    assertThat(result.externalBytes()).isEqualTo(10);
  }

  @Test
  void withRoomEverySchemeMatchesACentralCacheAndWithoutItFallsShort() {
    long central = run(OFFICE, Strategy.CENTRAL).hits();
    assertThat(central).isEqualTo(OFFICE.size() - OFFICE.objects());
    for (Strategy strategy : GROUPS) {
      assertThat(run(OFFICE, strategy).hits()).isEqualTo(central);
      Result cramped = run(OFFICE, Conditions.steady(300), strategy, 100_000);
      assertThat(cramped.hits()).isBetween(1L, central - 1000);
      assertThat(cramped.maxStorageBytes()).isLessThanOrEqualTo(100_000);
    }
  }

  @Test
  void hopsFollowTheLogarithmOfTheGroupAndTheRouteCacheShortensThem() {
    Workload distinct = Scenes.uniform(1, 1_000_000, 3000, 1, 1e12, 1);
    Result routed =
        run(distinct, new Conditions(256, null, null, true, false, 1), Strategy.HOME_STORE, ROOMY);
    Result cached = run(distinct, Conditions.steady(256), Strategy.HOME_STORE, ROOMY);
    assertThat(routed.meanHops()).isCloseTo(2 + 1, within(0.3));
    assertThat(routed.routeCacheHits()).isZero();
    assertThat(cached.meanHops()).isLessThan(2.3);
    assertThat(cached.routeCacheHitRatio()).isGreaterThan(0.7);
  }

  @Test
  void aDirectoryIsBurstierAndLosesMoreWithANodeThanHomeStore() {
    Result store = run(OFFICE, Strategy.HOME_STORE);
    Result directory = run(OFFICE, Strategy.DIRECTORY);
    assertThat(directory.peakPerSecond()).isGreaterThan(2 * store.peakPerSecond());
    assertThat(store.meanLoss()).isCloseTo(1 / 300.0, within(1e-9));
    assertThat(directory.meanLoss()).isGreaterThan(store.meanLoss());
  }

  @Test
  void churnCostsHitsThatHandingOverWinsBackAndASeedRepeatsIt() {
    for (Strategy strategy : List.of(Strategy.HOME_STORE, Strategy.DIRECTORY)) {
      Conditions abrupt = new Conditions(30, null, new Churn(4e6, 4e6, 0, true), true, true, 1);
      Conditions graceful = new Conditions(30, null, new Churn(4e6, 4e6, 1, true), true, true, 1);
      Result result = run(OFFICE, abrupt, strategy, ROOMY);
      assertThat(result).isEqualTo(run(OFFICE, abrupt, strategy, ROOMY));
      assertThat(result.requests()).isEqualTo(OFFICE.allRequests());
      assertThat(result.hits()).isLessThan(run(OFFICE, graceful, strategy, ROOMY).hits());
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"SHEDDING", "ANYCAST"})
  void inAFlashCrowdTheBusiestNodeServesAFifthOrLessForNoMoreOriginBytes(Technique technique) {
    Workload crowd = Scenes.flashCrowd(1000, 1);
    Result plain = run(crowd, Strategy.HOME_STORE);
    Result spread = run(crowd, Strategy.HOME_STORE, technique);
    assertThat(spread.peakPerSecond() * 5).isLessThanOrEqualTo(plain.peakPerSecond());
    assertThat(spread.peakPerMinute() * 5).isLessThanOrEqualTo(plain.peakPerMinute());
    assertThat(spread.maxServedBytes() * 5).isLessThanOrEqualTo(plain.maxServedBytes());
    assertThat(spread.externalBytes()).isEqualTo(plain.externalBytes());
  }

  @ParameterizedTest
  @EnumSource(names = "MISS_AVOIDANCE", mode = EnumSource.Mode.EXCLUDE)
  void noTechniqueThatStaysInTheGroupCostsAnOriginByte(Technique technique) {
    assertThat(run(OFFICE, Strategy.AUTO, technique).externalBytes())
        .isEqualTo(run(OFFICE, Strategy.CENTRAL).externalBytes());
  }

  @Test
  void preloadingAndMissAvoidanceTakeHopsOffTheRequests() {
    Result plain = run(OFFICE, Strategy.AUTO);
    assertThat(run(OFFICE, Strategy.AUTO, Technique.PRELOAD).meanHops())
        .isLessThan(0.6 * plain.meanHops());
    Result avoiding = run(OFFICE, Strategy.AUTO, Technique.MISS_AVOIDANCE);
    assertThat(avoiding.meanHops()).isLessThan(0.9 * plain.meanHops());
    assertThat(avoiding.hits()).isEqualTo(plain.hits());
  }

  @Test
  void invalidationFreesTheCopiesOfAnOldVersion() {
    Workload log = log("0 a /x 9000", "1 b /x 9000", "2 c /x 10");
    assertThat(run(log, Strategy.DIRECTORY).maxStorageBytes()).isEqualTo(9000);
    assertThat(run(log, Strategy.DIRECTORY, Technique.INVALIDATION).maxStorageBytes())
        .isEqualTo(10);
  }

  @Test
  void everyTechniqueAtOnceSurvivesChurnExpiryAndEviction() {
    Conditions rough =
        new Conditions(60, Duration.ofHours(2), new Churn(2e6, 2e6, 0.5, true), true, true, 1);
    for (Strategy strategy : GROUPS) {
      Result result = run(OFFICE, rough, strategy, 300_000, Technique.values());
      assertThat(result.hits()).isBetween(1L, run(OFFICE, Strategy.CENTRAL).hits());
    }
  }
}
