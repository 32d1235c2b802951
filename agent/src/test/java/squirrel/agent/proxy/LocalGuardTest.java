package squirrel.agent.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.net.InetAddresses;
import java.io.IOException;
import java.net.ConnectException;
import java.net.Socket;
import java.net.SocketException;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Url;
import squirrel.agent.keys.Authority;
import squirrel.agent.testing.ProxyClient;
import squirrel.agent.testing.ProxyClient.Got;
import squirrel.agent.testing.TestCa;
import squirrel.agent.testing.TestOrigin;

class LocalGuardTest extends RigTest {
  private static final Url PROBE = Url.parse("https://" + Authority.PROBE + "/");
  private static final String CSP = "Content-Security-Policy";

  private ProxyClient stranger(int port, String authorization) throws IOException {
    return new ProxyClient(port, authorization, TestCa.shared().clientContext());
  }

  @Test
  void withoutThePasswordNothingIsServed() throws IOException {
    rig.inMemory.put(origin.http("/hit"), () -> Rig.hit(200, Bodies.empty()));
    for (String authorization :
        List.of("", "Basic c3F1aXJyZWw6", "Bearer " + rig.secret.password())) {
      ProxyClient other = stranger(rig.proxy.port(), authorization);

      assertThat(other.get(origin.http("/")).text()).contains("squirrel exec");
      assertThat(other.get(origin.http("/hit")).status()).isEqualTo(407);
      assertThatIOException()
          .isThrownBy(() -> other.tunnel(origin.https("/")))
          .withMessageContainingAll("407", "Proxy-Authenticate: Basic");
    }
    assertThat(origin.requests()).isEmpty();
  }

  @Test
  void thePasswordCanBeSwitchedOff() throws IOException {
    rig.configure("auth = false");

    assertThat(stranger(rig.proxy.port(), "").get(origin.http("/")).status()).isEqualTo(404);
  }

  @Test
  void everyPortListensOnOneLoopbackAddressAlone() throws IOException {
    for (int port : List.of(rig.proxy.port(), rig.browserPort().port())) {
      assertThatThrownBy(() -> new Socket(InetAddresses.forString("127.0.0.2"), port).close())
          .isInstanceOf(ConnectException.class);
    }
  }

  @Test
  void whatAPageCanSendToThePortIsRefusedEvenWithoutAPassword() throws IOException {
    rig.configure("auth = false");
    String authority = origin.http("/").authority();

    for (String target :
        List.of(
            "/",
            "//" + authority + "/",
            "/http://" + authority + "/",
            "/?http://" + authority + "/")) {
      assertThat(
              rig.tool()
                  .raw("GET " + target + " HTTP/1.1\r\nHost: " + authority + "\r\n\r\n")
                  .status())
          .isEqualTo(400);
    }
    assertThat(origin.requests()).isEmpty();
  }

  @Test
  void aBrowserIsNotLedToALocalService() throws IOException {
    Url service = new Url("http", "127.0.0.1", origin.http("/").port(), "/");
    ProxyClient browser = rig.browser();

    Got got = browser.get(service);

    assertThat(got.status()).isEqualTo(502);
    assertThat(browser.get(service, "Connection: Upgrade", "Upgrade: websocket").status())
        .isEqualTo(502);
    assertThatThrownBy(() -> browser.tunnel(service)).isInstanceOf(SocketException.class);
    assertThat(origin.requests()).isEmpty();
    assertThat(rig.proxy.directHosts()).containsExactly("127.0.0.1");
    assertThat(rig.tool().get(service).status()).as("its user's own tools are").isEqualTo(404);
  }

  @Test
  void aBrowsersAnswersCountAsPublicAndDoNotTellWhereTheyCameFrom() throws IOException {
    origin.serve("/page", "", CSP + ": default-src 'self'");
    rig.inMemory.put(origin.https("/hit"), () -> Rig.hit(200, Bodies.empty()));
    ProxyClient browser = rig.browser();

    Got page = browser.get(origin.https("/page"));

    assertThat(page.headers().getValuesList(CSP))
        .containsExactly("default-src 'self'", "treat-as-public-address");
    assertThat(page.cacheStatus()).isEmpty();
    assertThat(browser.get(origin.https("/hit")).headers().get(CSP))
        .isEqualTo("treat-as-public-address");
    assertThat(rig.tool().get(origin.https("/hit")).headers().contains(CSP)).isFalse();
    rig.configure("debug_headers = true");
    assertThat(browser.get(origin.https("/hit")).cacheStatus())
        .isEqualTo("squirrel; hit; detail=local");
  }

  @Test
  void a304NeverReplacesAPagesOwnPolicy() throws IOException {
    rig.scripted.add(Rig.hit(304, Bodies.empty()));
    rig.scripted.add(Rig.hit(304, Bodies.empty(), CSP + ": sandbox"));
    ProxyClient browser = rig.browser();

    assertThat(browser.get(origin.https("/")).headers().getValuesList(CSP)).isEmpty();
    assertThat(browser.get(origin.https("/")).headers().getValuesList(CSP))
        .containsExactly("sandbox", "treat-as-public-address");
  }

  @Test
  void aConnectionForOneHostServesNoOther() throws Exception {
    assertThat(rig.curl("-H", "Host: other.test", origin.https("/").full()))
        .contains("for cdn.test alone");
    assertThat(rig.curl("--http1.1", "-H", "Host: other.test", origin.https("/").full()))
        .contains("for cdn.test alone");
    assertThat(origin.requests()).isEmpty();
  }

  @Test
  void onABrowsersPortOnlyTheProbeIsAskedForThePassword() throws IOException {
    int port = rig.browserPort().port();

    assertThatIOException()
        .isThrownBy(() -> stranger(port, "").tunnel(PROBE))
        .withMessageContaining("407");
    assertThat(rig.at(port).get(PROBE))
        .matches(got -> got.status() == 200 && got.headers().contains("Cache-Control", "no-store"));
    assertThat(rig.reshakes).hasValue(0);

    for (int i = 0; i < 3; i++) {
      assertThatThrownBy(() -> stranger(port, "").tunnel(origin.https("/")))
          .isInstanceOf(SocketException.class)
          .hasMessageContaining("reset");
    }
    assertThat(rig.reshakes).hasValue(1);
    assertThat(rig.exchanges).isEmpty();
  }

  @Test
  void aDrainingPortFinishesItsDownloadAndTakesNoMore() throws Exception {
    var begun = new CountDownLatch(1);
    var resume = new CountDownLatch(1);
    origin.on(
        "/download",
        (request, response) -> {
          begun.countDown();
          resume.await();
          TestOrigin.write(response, "all of it".getBytes(UTF_8));
        });
    BrowserPort busy = rig.browserPort();
    BrowserPort idle = rig.browserPort();

    try (Socket download = rig.at(busy.port()).begin("GET", origin.https("/download"))) {
      begun.await();
      busy.drain();
      idle.drain();
      idle.drained().join();

      assertThatThrownBy(() -> rig.at(busy.port()).open()).isInstanceOf(ConnectException.class);
      assertThat(busy.drained()).isNotDone();
      resume.countDown();
      assertThat(ProxyClient.read(download, false).text()).isEqualTo("all of it");
      busy.drained().join();
    }
  }
}
