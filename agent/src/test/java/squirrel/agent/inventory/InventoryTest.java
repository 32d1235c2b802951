package squirrel.agent.inventory;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.eclipse.jetty.http.HttpFields;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import squirrel.agent.config.Settings;
import squirrel.agent.config.Sites;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Client;
import squirrel.agent.http.Exchange;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Reason;
import squirrel.agent.http.Url;
import squirrel.agent.rules.Unstorable;
import squirrel.agent.share.rules.ShareReason;
import squirrel.agent.store.Head;
import squirrel.agent.store.Limits;
import squirrel.agent.store.Store;
import squirrel.agent.store.Write;
import squirrel.protocol.nativemsg.Frames;
import squirrel.protocol.wire.Json;

class InventoryTest {
  private static final Instant NOW = Instant.parse("2030-01-01T00:00:00Z");
  private static final String LISTED = "https://cdn.test/a.js";

  private final List<Url> purgedFromGroup = new ArrayList<>();
  private final Store store;
  private final Inventory inventory;

  InventoryTest(@TempDir Path folder) {
    Sites sites = Sites.of(Settings.parse("[sites]\nadd = [\"cdn.test\"]"));
    store = Store.open(folder, () -> new Limits(1 << 24, 0, 0));
    inventory = new Inventory(store, () -> sites, purgedFromGroup::add, InstantSource.fixed(NOW));
  }

  @AfterEach
  void close() {
    store.close();
  }

  private void put(String address, long age, Provenance provenance) throws IOException {
    Url url = Url.parse(address);
    HttpFields headers = HttpFields.build().add("Cache-Control", "max-age=3600").asImmutable();
    Head head =
        new Head(url.key(), url, "", 200, headers, NOW, Duration.ofSeconds(age), provenance);
    try (Write write = store.begin(head, Bodies.of(new byte[2048]), () -> provenance)) {
      write.done().join();
    }
  }

  private Object ask(String type, Map<String, ?> fields) throws IOException {
    return inventory.answer(type, Json.MAPPER.valueToTree(fields));
  }

  private Explanation why(String url) throws IOException {
    return (Explanation) ask("cache.why", Map.of("url", url));
  }

  private void fetched(String url, Reason reason) {
    inventory.record(
        new Exchange(
            "GET",
            Url.parse(url),
            Client.TOOL,
            200,
            Outcome.forwarded(Outcome.Forward.URI_MISS, reason),
            10));
  }

  @Test
  void explainsAStoredCopy() throws IOException {
    put(LISTED, 600, new Provenance(true, false, "seal"));
    assertThat(why(LISTED).sentences())
        .containsExactly(
            "Stored: status 200, 2 KB.",
            "It is fresh for another 50 min.",
            "Shared: members of your group may have this copy.",
            "It came from a member, and no hash from the origin has confirmed it.");
  }

  @Test
  void explainsAStaleLocalCopy() throws IOException {
    put(LISTED, 4000, Provenance.LOCAL);
    assertThat(why(LISTED).sentences())
        .contains(
            "It is stale, so the next request checks it with the origin.",
            "Not shared: this copy stays on this computer.");
  }

  @Test
  void givesTheReasonOfTheLastFetchOfExactlyThatUrl() throws IOException {
    fetched(LISTED + "?user=1", Unstorable.SET_COOKIE);
    assertThat(why(LISTED + "?user=1").sentences())
        .containsExactly(
            "Not stored.",
            "0 s ago, a GET went to the origin (status 200).",
            Unstorable.SET_COOKIE.sentence());
    assertThat(why(LISTED + "?user=2").reason()).isNull();
  }

  @Test
  void saysThatAQueryKeepsACopyLocalEvenWithNoRequestOnRecord() throws IOException {
    put(LISTED + "?user=1", 0, Provenance.LOCAL);
    assertThat(why(LISTED + "?user=1").sentences()).endsWith(ShareReason.QUERY.sentence());
  }

  @Test
  void saysWhenTheSiteIsNotListed() throws IOException {
    assertThat(why("https://bank.test/").sentences())
        .anyMatch(line -> line.contains("`squirrel sites add bank.test`"));
  }

  @Test
  void clearingForgetsWhatWasFetchedToo() throws IOException {
    put(LISTED, 0, Provenance.LOCAL);
    fetched(LISTED, Unstorable.PRIVATE);
    assertThat(ask("cache.clear", Map.of())).isEqualTo(new Inventory.Removal(1));
    assertThat(why(LISTED).reason()).isNull();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "https://cdn.test/caf%C3%A9%20x.js",
        " <HTTPS://CDN.test:443/café x.js#top>\r\n",
        "“https://cdn.test/café x.js”"
      })
  void purgesAUrlHoweverItWasPasted(String typed) throws IOException {
    put("https://cdn.test/caf%C3%A9%20x.js", 0, Provenance.LOCAL);
    assertThat(ask("cache.purge", Map.of("url", typed))).isEqualTo(new Inventory.Removal(1));
    assertThat(purgedFromGroup).isEmpty();
  }

  @Test
  void purgesTheGroupsCopyOnRequestEvenWithoutALocalOne() throws IOException {
    assertThat(ask("cache.purge", Map.of("url", LISTED, "group", true)))
        .isEqualTo(new Inventory.Removal(0));
    assertThat(purgedFromGroup).containsExactly(Url.parse(LISTED));
  }

  @Test
  void aPageOfTheLongestUrlsFitsInAControlFrame() throws IOException {
    for (int i = 0; i < 101; i++) {
      put(LISTED + i + "€".repeat(4000), 0, Provenance.LOCAL);
    }
    Inventory.Listing first = (Inventory.Listing) ask("cache.list", Map.of());
    assertThat(Json.write(first).length).isLessThan(Frames.MAX_BYTES);
    assertThat(
            ((Inventory.Listing)
                    ask("cache.list", Map.of("start", Objects.requireNonNull(first.next()))))
                .copies())
        .hasSize(101 - first.copies().size());
  }
}
