package squirrel.agent.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import java.net.URI;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import squirrel.protocol.scheme.Scheme;

class SettingsTest {
  @Test
  void anEmptyFileGivesTheDocumentedDefaults() {
    Settings settings = Settings.parse("");
    assertThat(settings).isEqualTo(Settings.defaults());
    assertThat(settings.proxy()).isEqualTo(new Settings.ProxySection(7380, true, false));
    assertThat(settings.cache().size()).isEqualTo(2L << 30);
    assertThat(settings.verify()).isEqualTo(new Settings.VerifySection(VerifyMode.GUARDED, 0.02));
    assertThat(settings.peers().address()).isEmpty();
    assertThat(settings.sites().plainHttp()).isFalse();
    assertThat(settings.metrics().enabled()).isFalse();
  }

  @Test
  void aFileMayStateItsFormatAndANewerOneIsRefusedByName() {
    assertThat(Settings.parse("format = 1\n")).isEqualTo(Settings.defaults());
    assertThatThrownBy(() -> Settings.parse("unheard_of = true\nformat = 2\n"))
        .hasMessageStartingWith("line 2: this file is for a newer Squirrel");
    assertThatThrownBy(() -> Settings.parse("format = 'one'\n"))
        .hasMessageStartingWith("line 1: format must be 1");
  }

  @Test
  void eachKindOfValueIsRead() {
    Settings settings =
        Settings.parse(
            """
            verify = { mode = "Strict", rate = 1 }
            [peers]
            address = "::1"
            seeds = ["a.test:9", "[::1]:10", "b.test"]
            scheme = "home-store"
            upload_rate = "5 MB/s"
            [origin]
            private_networks = ["10.0.0.0/8"]
            resolve = { "CDN.test" = "127.0.0.2", bare.test = "::1" }
            proxy = "proxy.test:3128"
            """);
    assertThat(settings.verify()).isEqualTo(new Settings.VerifySection(VerifyMode.STRICT, 1));
    assertThat(settings.peers().address()).contains(InetAddresses.forString("::1"));
    assertThat(settings.peers().seeds())
        .map(HostAndPort::toString)
        .containsExactly("a.test:9", "[::1]:10", "b.test:7381");
    assertThat(settings.peers().scheme()).isEqualTo(Scheme.HOME_STORE);
    assertThat(settings.peers().uploadRate()).isEqualTo(5 << 20);
    assertThat(settings.origin().privateNetworks())
        .map(Cidr::toString)
        .containsExactly("10.0.0.0/8");
    assertThat(settings.origin().resolve()).containsOnlyKeys("cdn.test", "bare.test");
    assertThat(settings.origin().proxy()).contains(URI.create("http://proxy.test:3128"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"2GB", "2 gb", "2GiB", " 2 G ", "2048MB", "2.0\u00a0GB", "2147483648"})
  void aSizeMayBeSpeltInManyWays(String typed) {
    assertThat(Sizes.parse(typed)).isEqualTo(2L << 30);
  }

  @ParameterizedTest
  @CsvSource({"0,0 B", "1023,1023 B", "1536,1.5 KB", "1048575,1 MB", "257698037760,240 GB"})
  void aSizeIsShownRounded(long bytes, String shown) {
    assertThat(Sizes.format(bytes)).isEqualTo(shown);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          [cache];;szie = "1GB"                      | line 3: "cache.szie" is not a setting; did you mean cache.size?
          [proxy];port = 1;[cahce];size = "1GB"      | line 3: "cahce" is not a setting; did you mean cache?
          [nope]                                     | line 1: "nope" is not a setting; `squirrel settings` lists them all
          [proxy];mode = "strict"                    | line 2: "proxy.mode" is not a setting; it belongs under [verify]
          size = "1GB"                               | line 1: "size" is not a setting; it belongs under [cache]
          cache = "1GB"                              | line 1: "cache" is not a setting; it is a section
          [cache];size = 2GB;;memory = "1MB"         | line 2: expected [section] or name = value, with text in quotes
          [cache];size = “2GB”                       | line 2: curly quotes
          [cache];size = "2,5GB"                     | line 2: cache.size: "2,5GB" is not a size
          [cache];size = "1.024 MB"                  | line 2: cache.size: "1.024 MB" could mean
          [cache];size = 2                           | line 2: cache.size: "2" needs a unit
          [cache];size = -1                          | line 2: cache.size: "-1" is not a size
          [cache];size = "1GB";size = "2GB"          | line 3: "cache.size" appears twice
          [cache];[proxy];[cache]                    | line 3: "cache" appears twice
          [proxy];port = 70000                       | line 2: proxy.port: expected a whole number from 0 to 65535
          [proxy];auth = "false"                     | line 2: proxy.auth: expected true or false, without quotes
          [verify];mode = "strikt"                   | line 2: verify.mode: expected one of "group", "guarded", "strict"
          [verify];rate = 2                          | line 2: verify.rate: expected a number from 0 to 1
          [verify];rate = nan                        | line 2: verify.rate: expected a number from 0 to 1
          [sites];add = [;"a.test",;];remove = "b"   | line 5: sites.remove: expected a list
          [sites];add = ["co.uk"]                    | line 2: sites.add: co.uk is a public suffix
          [peers];address = "0.0.0.0"                | line 2: peers.address: expected "auto" or one address
          [peers];seeds = ["a.test:x"]               | line 2: peers.seeds: "a.test:x" is not "host:port"
          [peers];upload_rate = "20 Mb/s"            | line 2: peers.upload_rate: expected bytes a second
          [origin];private_networks = ["10.0.0.0/33"]| line 2: origin.private_networks: "10.0.0.0/33" needs a prefix length
          [origin];ca_file = "C:\\temp\\roots.pem"   | line 2: origin.ca_file: write a path with backslashes in single quotes
          [origin];proxy = "socks5://me:pw@a.test:1" | line 2: origin.proxy: expected "http://host:port"
          [admin];lock = []                          | line 1: "admin" is not a setting
          """)
  void aMistakeIsNamedWithItsLine(String lines, String complaint) {
    assertThatThrownBy(() -> Settings.parse(lines.replace(';', '\n')))
        .isInstanceOf(SettingsException.class)
        .hasMessageStartingWith(complaint);
  }

  @Test
  void deepNestingIsRefusedRatherThanOverflowingTheStack() {
    for (String text :
        List.of("a = " + "[".repeat(100_000), "origin.resolve" + ".a".repeat(100_000) + " = 1")) {
      assertThatThrownBy(() -> Settings.parse(text)).isInstanceOf(SettingsException.class);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "10.0.0.0/8,10.255.0.1,true", "10.0.0.0/8,11.0.0.0,false", "172.16.5.4/12,172.31.255.255,true",
    "172.16.0.0/12,172.32.0.0,false", "0.0.0.0/0,203.0.113.9,true", "0.0.0.0/0,::1,false",
    "fd00::/8,fd12::1,true", "192.0.2.1,192.0.2.1,true", "192.0.2.1,192.0.2.0,false"
  })
  void aRangeHoldsExactlyItsAddresses(String range, String address, boolean inside) {
    assertThat(Cidr.parse(range).contains(InetAddresses.forString(address))).isEqualTo(inside);
  }
}
