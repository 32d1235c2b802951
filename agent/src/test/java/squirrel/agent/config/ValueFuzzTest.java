package squirrel.agent.config;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.net.HostAndPort;
import java.net.URI;
import java.util.function.Function;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import squirrel.agent.testing.Mutants;

class ValueFuzzTest {
  @Provide
  Arbitrary<String> values() {
    return Mutants.ofText(
        "10.0.0.0/8",
        "2001:db8::/32",
        "::ffff:192.0.2.1/120",
        "1.5 GiB",
        "https://CDN.test/a",
        "b\u00fccher.test",
        "[2001:db8::1]:7381",
        "http://proxy.test:3128");
  }

  @Property(seed = "1", tries = 3000)
  void aValueIsRefusedWithAdviceOrReadsBack(@ForAll("values") String typed) {
    readsBack(typed, Cidr::parse, Cidr::toString);
    readsBack(typed, SiteName::parse, name -> name);
    readsBack(typed, Sizes::parse, bytes -> bytes + "B");
    readsBack(typed, Addresses::seed, HostAndPort::toString);
    readsBack(typed, Addresses::proxy, proxy -> proxy.map(URI::toString).orElse(""));
  }

  private static <T> void readsBack(
      String typed, Function<String, T> parser, Function<T, String> writer) {
    T value;
    try {
      value = parser.apply(typed);
    } catch (SettingsException refused) {
      assertThat(refused.getMessage()).isNotBlank().doesNotContain("\0", "\033");
      return;
    }
    assertThat(parser.apply(writer.apply(value))).isEqualTo(value);
  }
}
