package squirrel.agent.exec;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import squirrel.agent.keys.Authority;
import squirrel.agent.keys.Leaves;

class LearnedTest {
  private Set<String> servers = Set.of();
  private String upstream = "";

  @Test
  void aServerAndAProxyCountWhileACommandThatNamedThemRuns(@TempDir Path keys) throws IOException {
    Authority browsers = Authority.open(keys, Authority.Use.BROWSERS, List.of());
    var leaves = new Leaves(browsers, InstantSource.system());
    var learned =
        new Learned(keys, leaves, now -> servers = now, (proxy, exceptions) -> upstream = proxy);
    var first = new Learned.Request(Set.of("a.test", "both.test"), "http://office.test", "", false);
    var second = new Learned.Request(Set.of("b.test", "both.test"), "", "", false);
    learned.begin(first);
    learned.begin(second);
    assertThat(servers).hasSize(3).allMatch(leaves::covers).noneMatch(browsers::covers);
    assertThat(upstream).isEqualTo("http://office.test");
    learned.end(first);
    assertThat(servers).isEqualTo(second.servers());
    assertThat(upstream).isEmpty();
    learned.end(second);
    assertThat(servers).isEmpty();
  }
}
