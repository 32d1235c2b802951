package squirrel.agent.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import squirrel.agent.http.Url;
import squirrel.agent.testing.ProxyClient;
import squirrel.agent.testing.ProxyClient.Got;
import squirrel.agent.testing.RawOrigin;
import squirrel.agent.testing.TestCa;
import squirrel.agent.testing.TestOrigin;

class ConnectHandlerTest extends RigTest {
  private static final String[] HANDSHAKE = {
    "Connection: Upgrade",
    "Upgrade: websocket",
    "Sec-WebSocket-Key: a2V5",
    "Sec-WebSocket-Version: 13"
  };

  private static void echo(String head, Socket socket) throws IOException {
    RawOrigin.write(
        socket,
        "HTTP/1.1 101 Switching\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Accept: yes\r\n\r\nhello ");
    socket.getInputStream().transferTo(socket.getOutputStream());
    RawOrigin.write(socket, " bye");
  }

  private static void assertEchoes(Socket socket) throws IOException {
    assertThat(RawOrigin.readHead(socket))
        .startsWith("HTTP/1.1 101")
        .contains("Upgrade: websocket", "Sec-WebSocket-Accept: yes")
        .doesNotContain("Content-Length");
    RawOrigin.write(socket, "ping");
    assertThat(socket.getInputStream().readNBytes(10)).asString().isEqualTo("hello ping");
  }

  @Test
  void anUnlistedHostIsTunnelledBlind() throws IOException {
    try (var other = new TestOrigin("other.test")) {
      byte[] body = new byte[3 << 20];
      new Random(1).nextBytes(body);
      other.serve("/a", body);

      Got got = rig.pinning(rig.proxy.port()).get(other.https("/a"));

      assertThat(Arrays.equals(got.bytes(), body)).isTrue();
      assertThat(got.cacheStatus()).isEmpty();
      assertThat(rig.exchanges).isEmpty();
    }
  }

  @Test
  void aLearnedServerHasTlsEndedForToolsButNeverForBrowsers() throws IOException {
    try (var repository = new TestOrigin("repo.test")) {
      assertThat(rig.tool().get(repository.https("/")).cacheStatus()).startsWith("squirrel");
      assertThat(rig.pinning(rig.browserPort().port()).get(repository.https("/")).status())
          .isEqualTo(404);
    }
  }

  @Test
  void aBrowsersConnectReachesTheOriginBeforeAnyRequest() throws IOException {
    try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        var unused =
            rig.browser().tunnel(new Url("https", TestOrigin.HOST, server.getLocalPort(), "/"))) {
      server.setSoTimeout(60_000);
      try (Socket early = server.accept()) {
        assertThat(early.getInputStream().read()).as("a TLS handshake's first byte").isEqualTo(22);
      }
    }
  }

  @Test
  void webSocketsPassPlainOrInsideEndedTls() throws IOException {
    try (var plain = new RawOrigin(ConnectHandlerTest::echo);
        var secure =
            new RawOrigin(
                TestCa.shared().serverContext(TestOrigin.HOST), ConnectHandlerTest::echo)) {
      for (RawOrigin server : List.of(plain, secure)) {
        try (Socket socket = rig.browser().begin("GET", server.url("/chat"), HANDSHAKE)) {
          assertEchoes(socket);
        }
        assertThat(server.heads().get(0)).contains(HANDSHAKE).doesNotContain("Proxy-");
      }
    }
  }

  @Test
  void aDeclinedWebSocketGetsTheOriginsAnswer() throws IOException {
    origin.on(
        "/chat",
        (request, response) -> TestOrigin.send(response, 403, "members only".getBytes(UTF_8)));

    assertThat(rig.tool().get(origin.https("/chat"), HANDSHAKE))
        .matches(got -> got.status() == 403 && got.text().equals("members only"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"cdn.test", "other.test"})
  void aTunnelCarriesBytesSentAheadOfItsGrantAndOutlivesAHalfClose(String host) throws IOException {
    try (var server = new RawOrigin(ConnectHandlerTest::echo);
        Socket socket = rig.tool().open()) {
      String authority = host + ":" + server.port();
      RawOrigin.write(
          socket,
          "CONNECT "
              + authority
              + " HTTP/1.1\r\nHost: "
              + authority
              + "\r\nProxy-Authorization: "
              + rig.secret.header()
              + "\r\n\r\nnot TLS\r\n\r\n");

      assertThat(RawOrigin.readHead(socket))
          .startsWith("HTTP/1.1 200")
          .doesNotContain("Transfer-Encoding");
      assertEchoes(socket);
      socket.shutdownOutput();
      assertThat(socket.getInputStream().readAllBytes()).asString().isEqualTo(" bye");
      assertThat(server.heads()).containsExactly("not TLS\r\n\r\n");
    }
  }

  @Test
  void endedTunnelsLeaveNoThreads() throws IOException {
    try (var server = new RawOrigin(ConnectHandlerTest::echo)) {
      for (int i = 0; i < 10; i++) {
        try (Socket socket = rig.tool().begin("GET", server.url("/"), HANDSHAKE)) {
          assertEchoes(socket);
          socket.setSoLinger(i % 2 == 0, 0);
        }
      }

      await()
          .atMost(Duration.ofMinutes(1))
          .until(
              () ->
                  Thread.getAllStackTraces().keySet().stream()
                      .noneMatch(thread -> thread.getName().startsWith("tunnel-")));
    }
  }

  @Test
  void aProgramThatPinsIsTunnelledWhenItRetriesAndOthersAreNot() throws Exception {
    origin.serve("/a", "pinned");
    String[] pinning = {
      "--cacert", TestCa.shared().pemFile().toString(), "-A", "updater", origin.https("/a").full()
    };

    assertThat(rig.curl(pinning)).isEqualTo(" exit=60");

    await().atMost(Duration.ofMinutes(1)).until(() -> rig.curl(pinning).equals("pinned exit=0"));
    assertThat(rig.curl("-i", origin.https("/a").full())).contains("cache-status: squirrel");
    assertThat(rig.proxy.directHosts()).isEmpty();
  }

  @Test
  void soIsAJavaProgramButABrowsersBrokenHandshakeMeansNothing() throws IOException {
    int browser = rig.browserPort().port();
    assertThatIOException().isThrownBy(() -> rig.pinning(browser).get(origin.https("/")));
    rig.tool().tunnel(origin.https("/")).close();
    assertThat(rig.tool().get(origin.https("/")).cacheStatus()).startsWith("squirrel");

    assertThatIOException().isThrownBy(() -> rig.pinning(rig.proxy.port()).get(origin.https("/")));

    await()
        .atMost(Duration.ofMinutes(1))
        .ignoreExceptions()
        .until(() -> rig.pinning(rig.proxy.port()).get(origin.https("/")).status() == 404);
    assertThat(rig.at(browser).get(origin.https("/")).status()).isEqualTo(404);
  }

  @Test
  void aBotChallengeSendsTheSiteDirectForAWhile() throws Exception {
    origin.on(
        "/a",
        (request, response) ->
            TestOrigin.send(response, 403, "prove it".getBytes(UTF_8), "cf-mitigated: challenge"));

    assertThat(rig.curl(origin.https("/a").full())).isEqualTo("prove it exit=0");

    assertThat(rig.proxy.directHosts()).containsExactly("cdn.test");
    assertThat(rig.pinning(rig.browserPort().port()).get(origin.https("/b")).status())
        .isEqualTo(404);
    rig.now = rig.now.plus(BypassedHosts.DURATION);
    assertThat(rig.proxy.directHosts()).isEmpty();
    assertThat(rig.tool().get(origin.https("/b")).cacheStatus()).startsWith("squirrel");
  }

  @Test
  void aBadOriginCertificateIsNeverAGoodPageAndIsLeftForTheBrowserToJudge() throws Exception {
    var stranger = new TestCa();
    try (var forged =
        new TestOrigin(
            TestOrigin.HOST, stranger.serverContext(TestOrigin.HOST), "h2", "http/1.1")) {
      forged.serve("/", "forged");
      int port = rig.browserPort().port();

      var trusting =
          new ProxyClient(rig.proxy.port(), rig.secret.header(), stranger.clientContext());
      // Whether this request is tunnelled or refused, it is not answered under our certificate.
      assertThat(rig.curl("--fail", forged.https("/").full())).matches(" exit=(22|60)");
      assertThat(rig.proxy.directHosts()).isEmpty();
      assertThat(rig.at(port).get(forged.https("/")).status()).isEqualTo(502);

      assertThat(forged.requests()).isEmpty();
      assertThat(rig.proxy.directHosts()).containsExactly("cdn.test");
      assertThat(
              new ProxyClient(port, rig.secret.header(), stranger.clientContext())
                  .get(forged.https("/"))
                  .text())
          .isEqualTo("forged");
      assertThat(trusting.get(forged.https("/")).text()).isEqualTo("forged");
    }
  }
}
