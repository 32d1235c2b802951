package squirrel.agent.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.Function;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import squirrel.agent.testing.Mutants;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;

class UrlFuzzTest {
  @Provide
  Arbitrary<String> urls() {
    return Mutants.ofText(
        "https://CDN.test:443/@scope%2fname//a/100%?x=[1]|2#top",
        "http://[2001:db8::1]:8080?q", "http://192.0.2.1:/");
  }

  @Property(seed = "1", tries = 3000)
  void aUrlIsRefusedOrReadsBackAndNeverShowsItsQuery(@ForAll("urls") String text) {
    Url url;
    try {
      url = Url.parse(text);
    } catch (IllegalArgumentException refused) {
      assertThat(refused).hasMessageContaining("URL");
      return;
    }
    assertThat(Url.parse(url.full())).isEqualTo(url);
    assertThat(url.toString()).doesNotContain("?", "\r", "\n");
  }

  @Provide
  Arbitrary<String> ids() {
    return Mutants.ofText("0123456789abcdef".repeat(2), "0123456789ABCDEF".repeat(4));
  }

  @Property(seed = "2", tries = 1000)
  void anIdIsRefusedOrReadsBack(@ForAll("ids") String text) {
    for (Function<String, Object> parser :
        List.<Function<String, Object>>of(NodeId::parse, ObjectId::parse, Digest::parse)) {
      try {
        assertThat(parser.apply(text).toString()).isEqualToIgnoringCase(text.strip());
      } catch (IllegalArgumentException refused) {
        assertThat(refused).hasMessageContaining("hex");
      }
    }
  }
}
