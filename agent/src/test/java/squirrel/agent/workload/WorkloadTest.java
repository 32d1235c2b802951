package squirrel.agent.workload;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import squirrel.agent.accesslog.LogEntry;

class WorkloadTest {
  private static LogEntry get(long time, String client, String url, long size) {
    return new LogEntry(time, client, "GET", url, 200, size, null, null);
  }

  private static LogWorkload collect(long slack, LogEntry... entries) {
    LogWorkload log = new LogWorkload(slack);
    Arrays.stream(entries).forEach(log);
    return log;
  }

  @Test
  void linesOutOfOrderAreReplayedInOrderOfTime() {
    Workload workload =
        collect(0, get(30, "c", "/a", 3), get(10, "b", "/a", 1), get(10, "a", "/a", 2)).finish();
    assertThat(
            IntStream.range(0, 3)
                .mapToObj(
                    i ->
                        workload.time(i)
                            + " "
                            + workload.client(i)
                            + " "
                            + workload.version(i).size()))
        .containsExactly("0 1 1", "0 0 2", "20 2 3");
  }

  @Test
  void onlyAGetAnswered200WithoutAQueryIsCacheable() {
    Workload workload =
        collect(
                0,
                get(0, "a", "/a", 1),
                get(0, "a", "/a?b", 10),
                new LogEntry(0, "a", "POST", "/a", 200, 100, null, null),
                new LogEntry(0, "a", "GET", "/a", 206, 1000, null, null))
            .finish();
    assertThat(workload.size()).isEqualTo(1);
    assertThat(workload.otherBytes()).isEqualTo(1110);
  }

  @Test
  void sizesWithinTheSlackAreOneVersion() {
    Workload workload =
        collect(5, get(0, "a", "/a", 100), get(1, "a", "/a", 105), get(2, "a", "/a", 106)).finish();
    assertThat(IntStream.range(0, 3).mapToObj(i -> workload.version(i).tag()))
        .containsExactly(100L, 100L, 106L);
  }

  @Test
  void tunnelledHostsThatSeveralClientsUseAreWorthListing() {
    LogWorkload log = collect(0);
    for (String use :
        List.of("a cdn.test:443", "b CDN.test:443", "a bank.test:443", "a bank.test:443")) {
      log.accept(
          new LogEntry(0, use.substring(0, 1), "CONNECT", use.substring(2), 200, 50, null, null));
    }
    assertThat(log.tunnels().bytes()).isEqualTo(200);
    assertThat(log.tunnels().worthListing(9)).containsExactly(new Tunnels.Host("cdn.test", 100, 2));
  }

  @Test
  void generatedBrowsingHasTheShapeThatItWasGiven() {
    Workload workload = Browsing.REDMOND.resized(500, 200_000).generate(1);
    assertThat(workload.allRequests()).isEqualTo(200_000);
    assertThat(workload.size()).isEqualTo(168_600);
    assertThat((double) workload.size() / workload.objects()).isBetween(5.0, 5.8);
    assertThat(workload.durationMillis() / 3.6e6).isBetween(23.9, 24.0);
  }

  @Test
  void aZipfDistributionIsRecoveredFromItsDraws() {
    Zipf truth = new Zipf(50_000, 0.7);
    SplittableRandom random = new SplittableRandom(1);
    int[] counts = new int[truth.items()];
    IntStream.range(0, 100_000).forEach(draw -> counts[truth.draw(random)]++);
    assertThat(Zipf.fitSkew(counts)).isBetween(0.65, 0.75);
    assertThat(
            Zipf.showing(Arrays.stream(counts).filter(count -> count > 0).count(), 100_000, 0.7)
                .items())
        .isBetween(48_000, 52_000);
  }
}
