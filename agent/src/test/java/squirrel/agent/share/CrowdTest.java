package squirrel.agent.share;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import squirrel.agent.http.Url;
import squirrel.agent.share.internal.common.SecretName;
import squirrel.agent.testing.TestOrigin;

/** Members that ask for one file while another is fetching it. */
class CrowdTest {
  private static final String[] SETTINGS = {"sites.reach = 'public'", "verify.rate = 0"};
  private static final String IMAGE = "Sec-Fetch-Dest: image";

  @TempDir static Path folder;
  @AutoClose static TestGroup group;
  static List<TestNode> nodes;

  @BeforeAll
  static void start() throws IOException {
    group = new TestGroup(folder);
    nodes =
        List.of(group.add(SETTINGS), group.add(SETTINGS), group.add(SETTINGS), group.add(SETTINGS));
  }

  private static List<String> allGet(Url url, IntFunction<String> header)
      throws InterruptedException {
    return TestGroup.together(
        IntStream.range(0, nodes.size())
            .<Callable<String>>mapToObj(
                n -> () -> nodes.get(n).get(url, IMAGE, header.apply(n)).text())
            .toList());
  }

  @Test
  void aPublicFileThatAllAskForWithCookiesCrossesTheUplinkOnce() throws Exception {
    Url url = group.origin.https("/logo.png");
    group.origin.serve(
        url.path(),
        "logo",
        "Cache-Control: public, max-age=31536000",
        "ETag: \"1\"",
        "Content-Type: image/png");

    assertThat(allGet(url, n -> "Cookie: user=person" + n)).containsOnly("logo");
    assertThat(group.gets(url)).hasSize(1);
  }

  @Test
  void thoseWhoWaitedForAPersonalFileEachGetTheirOwn() throws Exception {
    Url url = group.origin.https("/me.png");
    group.origin.on(
        url.path(),
        (seen, response) -> {
          String who = String.valueOf(seen.headers().get("Cookie"));
          TestOrigin.send(
              response,
              200,
              who.getBytes(UTF_8),
              "Cache-Control: public, max-age=31536000",
              "ETag: \"" + who.hashCode() + "\"",
              "Content-Type: image/png");
        });

    assertThat(allGet(url, n -> "Cookie: user=" + n))
        .containsExactly("user=0", "user=1", "user=2", "user=3");
  }

  @Test
  void aHomeThatHasLostItsOwnCopyStillSendsTheRestToOneFetch() throws Exception {
    TestNode home = nodes.get(0);
    Url url =
        group.listedAt(
            home.id(),
            one -> new SecretName(one).listing(),
            number -> group.origin.https("/a.png?n=" + number));
    group.origin.serve(
        url.path(), "image", "Cache-Control: public, max-age=600", "Content-Type: image/png");
    home.get(url, IMAGE);
    TestGroup.soon().until(() -> home.get(url, IMAGE).cacheStatus().endsWith("local"));
    home.control("cache.clear", Map.of());

    assertThat(nodes.get(1).get(url, IMAGE).cacheStatus()).endsWith("for-group");
  }
}
