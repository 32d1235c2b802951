package squirrel.agent.verify;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.eclipse.jetty.http.HttpFields;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import squirrel.agent.config.VerifyMode;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.Url;
import squirrel.agent.testing.TestOrigin;

class NeedTest {
  @ParameterizedTest
  @CsvSource({
    "GROUP, BROWSER, script, /a.js, SIGNED",
    "STRICT, TOOL, , /a.zip, VOUCHED",
    "STRICT, BROWSER, image, /a.png, VOUCHED",
    "GUARDED, BROWSER, image, /a.js, MEDIA",
    "GUARDED, BROWSER, font, /a, MEDIA",
    "GUARDED, BROWSER, audio, /a, MEDIA",
    "GUARDED, BROWSER, video, /a, MEDIA",
    "GUARDED, BROWSER, track, /a, MEDIA",
    "GUARDED, BROWSER, script, /a.png, VOUCHED",
    "GUARDED, BROWSER, empty, /a.zip, VOUCHED",
    "GUARDED, BROWSER, iframe, /a.zip, VOUCHED",
    "GUARDED, BROWSER, document, /a.svg, VOUCHED",
    "GUARDED, BROWSER, document, /a.pdf, VOUCHED",
    "GUARDED, BROWSER, document, /a.zip/index, VOUCHED",
    "GUARDED, BROWSER, document, /a.tar.GZ, DOWNLOAD",
    "GUARDED, BROWSER, , /a.png, VOUCHED",
    "GUARDED, TOOL, , /a.js, DOWNLOAD",
    "GUARDED, TOOL, script, /a.js, VOUCHED"
  })
  void theRequestDecidesWhatACopyNeeds(
      VerifyMode mode, Client client, String destination, String path, Need expected) {
    HttpFields headers =
        destination == null
            ? HttpFields.EMPTY
            : TestOrigin.fields("Sec-Fetch-Dest: " + destination);
    assertThat(Need.of(mode, Call.of("GET", Url.parse("https://cdn.test" + path), headers, client)))
        .isEqualTo(expected);
  }

  @Test
  void aPeersVaryCannotSwallowOurs() {
    assertThat(
            PeerHeaders.unvouched(TestOrigin.fields("Vary: Accept-Encoding, \"open"), Need.MEDIA)
                .get("Vary"))
        .isEqualTo("accept-encoding, Sec-Fetch-Dest");
  }

  @Test
  void aHeaderFromAPeerCannotStartAnother() {
    assertThatIllegalArgumentException().isThrownBy(() -> new Field("X", "a\r\nSet-Cookie: b"));
    assertThatIllegalArgumentException().isThrownBy(() -> new Field("Set-Cookie: b\nX", "a"));
  }
}
