package squirrel.agent.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import squirrel.agent.http.Url;

class TargetsTest {
  private static final Url SERVER = Url.parse("https://cdn.test/");

  @Property(tries = 500, seed = "7")
  void aTargetInATunnelIsRefusedOrStaysWithItsServer(@ForAll("targetLikeText") String target) {
    Url url;
    try {
      url = Targets.resolve(target, SERVER);
    } catch (IllegalArgumentException refused) {
      assertThat(refused.getMessage()).doesNotContain("hush");
      return;
    }
    assertThat(url.full()).startsWith("https://cdn.test/");
  }

  @Provide
  Arbitrary<String> targetLikeText() {
    return Arbitraries.of(
            "https://",
            "http://",
            "cdn.test",
            "https://cdn.test",
            "other.test",
            "/",
            "//",
            "@",
            ":",
            "443",
            "99999",
            "[",
            "]",
            "::1",
            "%",
            "?hush",
            "#",
            "\\",
            " ",
            "é",
            "\ufffd")
        .list()
        .ofMaxSize(6)
        .map(parts -> String.join("", parts));
  }
}
