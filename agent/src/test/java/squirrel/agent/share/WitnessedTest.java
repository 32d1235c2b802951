package squirrel.agent.share;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.eclipse.jetty.http.HttpField;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import squirrel.agent.http.Url;
import squirrel.agent.share.internal.common.SecretName;
import squirrel.agent.share.internal.witnesses.WitnessService;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.wire.Getting;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.Want;
import squirrel.agent.testing.ProxyClient;
import squirrel.agent.testing.TestOrigin;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.NodeId;

/** Code without a hash, among real agents in the mode "witnessed". */
class WitnessedTest {
  private static final String WITNESSED = "verify.mode = 'witnessed'\nverify.rate = 0";
  private static final String SCRIPT = "Sec-Fetch-Dest: script";
  private static final String TYPE = "Content-Type: text/javascript";
  private static final String FRESH = TestGroup.FRESH;
  private static final String FROM_PEER = TestGroup.FROM_PEER;

  private TestGroup group;
  private TestNode first;
  private TestNode second;
  private TestNode third;

  @BeforeEach
  void start(@TempDir Path folder) throws IOException {
    group = TestGroup.founded(folder);
    first = group.add(WITNESSED);
    second = group.add(WITNESSED);
    third = group.add(WITNESSED);
    group.approve(second.id());
  }

  @AfterEach
  void stop() throws InterruptedException {
    group.close();
  }

  private Url script(NodeId home) {
    Url url = group.homedAt(home, ".js");
    group.origin.serve(url.path(), "real", FRESH, TYPE);
    return url;
  }

  /** Waits until a member's fetch is stored, which follows its delivery. */
  private static void fetch(TestNode node, Url url, String... headers) throws IOException {
    assertThat(node.get(url, headers).cacheStatus()).doesNotContain("hit");
    TestGroup.soon()
        .until(() -> node.get(url, headers).cacheStatus().equals("squirrel; hit; detail=local"));
  }

  @Test
  void theThirdMemberGetsWhatTwoApprovedOnesFetchedAndOnlyWhatTheyAgreeOn() throws Exception {
    Url url = group.homedAt(first.id(), ".js");
    AtomicInteger count = new AtomicInteger();
    byte[] body = "real".repeat(100).getBytes(UTF_8);
    var zipped = new ByteArrayOutputStream();
    try (var out = new GZIPOutputStream(zipped)) {
      out.write(body);
    }
    group.origin.on(
        url.path(),
        (seen, response) -> {
          boolean gzip = count.incrementAndGet() == 2;
          TestOrigin.send(
              response,
              200,
              gzip ? zipped.toByteArray() : body,
              FRESH,
              TYPE,
              "Vary: Accept-Encoding",
              "Content-Security-Policy: sandbox",
              "X-Request: " + count,
              gzip ? "Content-Encoding: gzip" : "X-Plain: yes");
        });

    fetch(first, url, SCRIPT, "Accept-Encoding: gzip");
    fetch(second, url, SCRIPT, "Accept-Encoding: gzip");
    ProxyClient.Got got = third.get(url, SCRIPT, "Accept-Encoding: gzip");

    assertThat(got.cacheStatus()).isEqualTo(FROM_PEER);
    assertThat(
            got.headers().contains("Content-Encoding")
                ? new GZIPInputStream(new ByteArrayInputStream(got.bytes())).readAllBytes()
                : got.bytes())
        .isEqualTo(body);
    assertThat(got.headers().stream().map(HttpField::getLowerCaseName))
        .contains("content-security-policy", "content-type")
        .doesNotContain("x-request", "x-plain");
    assertThat(group.origin.requests()).hasSize(2);
  }

  @Test
  void staleStatementsCountOnlyWhileTheOriginStillHasTheirVersion() throws Exception {
    List<Url> urls =
        List.of(
            group.homedAt(first.id(), ".js"),
            group.homedAt(third.id(), ".js"),
            group.homedAt(first.id(), ".js"));
    for (Url url : urls) {
      group.origin.serve(url.path(), "old", FRESH, TYPE, "ETag: \"1\"");
      fetch(first, url, SCRIPT);
      fetch(second, url, SCRIPT);
    }
    group.origin.serve(urls.get(2).path(), "new", FRESH, TYPE, "ETag: \"2\"");
    Rogue listener = group.addRogue();
    for (Url url : urls) {
      TestGroup.soon().until(() -> listener.signedBy(first.id(), url, Form.PLAIN).size() == 3);
    }
    group.remove(listener);
    group.advance(Duration.ofMinutes(11));

    for (Url url : urls.subList(0, 2)) {
      assertThat(third.get(url, SCRIPT).text()).isEqualTo("old");
      assertThat(group.gets(url)).hasSize(2);
    }
    assertThat(third.get(urls.get(2), SCRIPT).text()).isEqualTo("new");
  }

  @Test
  void anUnapprovedMemberIsNoWitnessAndWitnessesThatDisagreeBlameNobody() throws Exception {
    Url unapproved = script(first.id());
    fetch(first, unapproved, SCRIPT);
    fetch(third, unapproved, SCRIPT);
    fetch(second, unapproved, SCRIPT);

    Url changing = group.homedAt(first.id(), ".js");
    AtomicInteger count = new AtomicInteger();
    group.origin.on(
        changing.path(),
        (seen, response) ->
            TestOrigin.send(
                response, 200, ("v" + count.incrementAndGet()).getBytes(UTF_8), FRESH, TYPE));
    fetch(first, changing, SCRIPT);
    fetch(second, changing, SCRIPT);

    assertThat(third.get(changing, SCRIPT).text()).isEqualTo("v3");
    assertThat(List.of(first, second, third))
        .allSatisfy(node -> assertThat(node.blocked()).isEmpty());
  }

  @Test
  void witnessesCountAfterTheyHaveGoneAndTheHolderHasRestartedButNotOnceRemoved() throws Exception {
    Url url = script(third.id());
    fetch(first, url, SCRIPT);
    fetch(second, url, SCRIPT);
    assertThat(third.get(url, SCRIPT).cacheStatus()).isEqualTo(FROM_PEER);
    TestGroup.soon().until(() -> third.get(url, SCRIPT).cacheStatus().endsWith("local"));
    group.remove(second);
    group.remove(first);
    group.remove(third);
    group.restart(third);

    TestNode late = group.add(WITNESSED);
    TestGroup.soon().until(() -> late.status().members().approved() == 2);
    assertThat(late.get(url, SCRIPT).cacheStatus()).isEqualTo(FROM_PEER);
    assertThat(group.gets(url)).hasSize(2);

    third.control("settings.set", Map.of("key", "verify.mode", "value", "guarded"));
    assertThat(third.get(url, SCRIPT).cacheStatus())
        .as("guarded never rests on the roster")
        .doesNotContain("hit");

    group.restart(first);
    first.control("peers.remove", Map.of("node", second.id()));
    TestGroup.soon().until(() -> late.status().members().approved() == 1);
    Url other = script(late.id());
    assertThat(late.get(other, SCRIPT).text()).isEqualTo("real");
    group.origin.serve(url.path(), "newer", FRESH, TYPE);
    first.control("cache.clear", Map.of());
    third.control("cache.clear", Map.of());
    assertThat(late.get(url, SCRIPT).text()).isEqualTo("newer");
  }

  @Test
  void aCrowdCostsTheOriginTwoOrThreeFetchesForAnOpenUrlAndASecretOne() throws Exception {
    List<TestNode> all = new ArrayList<>(List.of(first, second, third));
    while (all.size() < 10) {
      all.add(group.add(WITNESSED));
    }
    group.approve(all.stream().map(TestNode::id).toArray(NodeId[]::new));
    assertFewFetches(all, script(first.id()));
    assertFewFetches(all, script(third.id()));

    first.control("group.sites.add", Map.of("site", "plain.test"));
    for (TestNode node : all) {
      TestGroup.soon().until(() -> !node.status().members().sites().isEmpty());
      node.control("sites.add", Map.of("site", "plain.test"));
    }

    assertFewFetches(all, group.unlisted("/secret.js"));
  }

  private void assertFewFetches(List<TestNode> all, Url url) throws InterruptedException {
    group.origin.serve(url.path(), "real", FRESH, TYPE);
    List<String> got =
        TestGroup.together(
            all.stream()
                .<Callable<String>>map(node -> () -> node.get(url, SCRIPT).text())
                .toList());
    assertThat(got).containsOnly("real");
    assertThat(group.gets(url).size()).as(url.path()).isBetween(2, 3);
  }

  @Test
  void aGroupsSiteIsSharedUnderASecretName() throws Exception {
    Rogue listener = group.addRogue();
    first.control("group.sites.add", Map.of("site", "plain.test"));
    TestGroup.soon()
        .until(() -> second.status().members().offeredSites().equals(List.of("plain.test")));
    second.control("sites.add", Map.of("site", "plain.test"));
    Url url =
        group.listedAt(
            listener.id(),
            one -> new SecretName(one).listing(),
            number -> group.unlisted("/MARKER" + number));
    group.origin.serve(url.path(), "real", FRESH);
    fetch(first, url);

    assertThat(
            listener.call(first.id(), Op.GET, new Getting(Want.of(url.key(), Form.PLAIN), null, 0)))
        .isEqualTo(Note.Refused.of(Note.Why.MISS));
    assertThat(
            listener.call(
                first.id(),
                Op.WITNESS,
                new WitnessService.Query(Want.of(url.key(), Form.PLAIN), List.of(), false)))
        .isEqualTo(new Note.Witnessed(List.of()));
    assertThat(listener.heard())
        .anyMatch(call -> call.startsWith("ask "))
        .noneMatch(
            call ->
                call.contains("MARKER")
                    || call.contains(Digest.of("real".getBytes(UTF_8)).toString()));
  }

  @Test
  void oneApprovedForgerCanNeitherAddNorCutWhatRestrainsAPage() throws Exception {
    Rogue forger = group.addRogue();
    group.approve(forger.id());
    byte[] real = "real".getBytes(UTF_8);
    String policy = "Content-Security-Policy: sandbox";
    List<ProxyClient.Got> got = new ArrayList<>();
    for (String[] said :
        List.of(
            new String[] {
              "Cache-Control: max-age=99999",
              TYPE,
              policy,
              "Link: <//evil.test/x.js>; rel=modulepreload"
            },
            new String[] {FRESH, TYPE})) {
      Url url = group.homedAt(forger.id(), ".js");
      group.origin.serve(url.path(), real, FRESH, TYPE, policy);
      fetch(second, url, SCRIPT);
      forger.forge(
          url,
          real,
          List.of(
              forger.witness(url, real, said),
              forger.signedBy(second.id(), url, Form.PLAIN).get(0)),
          said);
      got.add(third.get(url, SCRIPT));
    }

    assertThat(got.get(0).cacheStatus()).isEqualTo(FROM_PEER);
    assertThat(got.get(0).headers().get("Link")).isNull();
    assertThat(got.get(0).headers().get("Cache-Control")).isEqualTo("max-age=600");
    assertThat(got.get(1).cacheStatus()).doesNotContain("hit");
    assertThat(got)
        .allSatisfy(
            one -> assertThat(one.headers().get("Content-Security-Policy")).isEqualTo("sandbox"));
  }
}
