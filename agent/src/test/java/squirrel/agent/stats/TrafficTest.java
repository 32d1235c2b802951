package squirrel.agent.stats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import squirrel.agent.http.Client;
import squirrel.agent.http.Exchange;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Url;
import squirrel.protocol.wire.Json;

class TrafficTest {
  private static final ZoneId MADRID = ZoneId.of("Europe/Madrid");

  @TempDir Path state;
  private Instant now = Instant.parse("2026-10-25T12:30:00Z");

  @Test
  void bytesAreCountedByHourSourceAndSite() {
    Traffic traffic = open();
    traffic.record(exchange("https://a.test/", Outcome.PEER_HIT, 10));
    now = now.plus(Duration.ofHours(2));
    traffic.record(exchange("https://b.test/", Outcome.LOCAL_HIT, 200));
    traffic.record(exchange("https://a.test/", Outcome.forwarded(Outcome.Forward.MISS, null), 3));

    History day = traffic.lastDay();
    assertThat(day.buckets())
        .hasSize(24)
        .map(History.Bucket::bytes)
        .endsWith(new Bytes(0, 10, 0), Bytes.NONE, new Bytes(200, 0, 3));
    assertThat(new String(Json.write(day.sites()), UTF_8))
        .isEqualTo(
            "[{\"host\":\"b.test\",\"local\":200,\"peer\":0,\"origin\":0},{\"host\":\"a.test\",\"local\":0,\"peer\":10,\"origin\":3}]");
  }

  @Test
  void daysStartAtLocalMidnightAcrossAChangeOfClocks() {
    now = now.plus(Duration.ofDays(3));
    assertThat(open().lastMonth().buckets())
        .hasSize(30)
        .allMatch(day -> Instant.ofEpochMilli(day.start()).atZone(MADRID).getHour() == 0);
  }

  @Test
  void oldPeriodsLeaveTheHistoryButNotTheTotal() {
    Traffic traffic = open();
    traffic.record(exchange("https://a.test/", Outcome.PEER_HIT, 10));
    now = now.plus(Duration.ofDays(2));
    assertThat(traffic.lastDay().sites()).isEmpty();
    assertThat(traffic.lastMonth().sites()).hasSize(1);
    assertThat(traffic.bytes().peer()).isEqualTo(10);
  }

  @Test
  void figuresOutlastARestart() {
    Traffic before = open();
    before.record(exchange("https://a.test/", Outcome.PEER_HIT, 10));
    before.save(7);

    Traffic after = open();
    after.record(exchange("https://a.test/", Outcome.PEER_HIT, 1));
    assertThat(after.lastDay().sites())
        .containsExactly(new History.Site("a.test", new Bytes(0, 11, 0)));
    assertThat(after.uploadedEarlier()).isEqualTo(7);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "{\"version\":1,\"byt",
        "[]",
        "{\"version\":1}",
        "{\"version\":1,\"bytes\":{},\"hours\":[null],\"days\":[]}"
      })
  void aDamagedFileIsSetAside(String damaged) throws IOException {
    Files.writeString(state.resolve("savings.json"), damaged);
    assertThat(open().bytes()).isEqualTo(Bytes.NONE);
    assertThat(state.resolve("savings.json.damaged")).hasContent(damaged);
  }

  @Test
  void aNewerReleasesFileIsLeftAlone() throws IOException {
    Path file = Files.writeString(state.resolve("savings.json"), "{\"version\":2}");
    open().save(1);
    assertThat(file).hasContent("{\"version\":2}");
  }

  @Test
  void recentRequestsAreBoundedAndHaveNoQuery() {
    Traffic traffic = open();
    for (int i = 0; i < 1_500; i++) {
      traffic.record(exchange("https://a.test/" + i + "?secret", Outcome.LOCAL_HIT, 1));
    }
    traffic.record(exchange("https://a.test/" + "x".repeat(9_000), Outcome.LOCAL_HIT, 1));

    List<RecentRequest> recent = traffic.recent(5_000);
    assertThat(recent).hasSize(1_000);
    assertThat(recent.get(0).url()).hasSize(500);
    assertThat(recent.get(1).url()).isEqualTo("https://a.test/1499");
  }

  @Test
  void forgettingVisitsKeepsTheSavingsButNoSiteEvenOnDisk() {
    Traffic traffic = open();
    traffic.record(exchange("https://a.test/", Outcome.PEER_HIT, 10));
    traffic.save(0);
    traffic.forgetVisits();
    traffic.save(0);
    assertThat(traffic.recent(9)).isEmpty();
    assertThat(state.resolve("savings.json"))
        .content(UTF_8)
        .contains("\"peer\":10")
        .doesNotContain("a.test");
  }

  private Traffic open() {
    return new Traffic(state, () -> now, MADRID);
  }

  private static Exchange exchange(String url, Outcome outcome, long bytes) {
    return new Exchange("GET", Url.parse(url), Client.BROWSER, 200, outcome, bytes);
  }
}
