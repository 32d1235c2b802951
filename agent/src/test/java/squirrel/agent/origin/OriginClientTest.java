package squirrel.agent.origin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static squirrel.agent.testing.TestOrigin.fields;

import com.google.common.base.Throwables;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import javax.net.ssl.SSLSocket;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.io.Content;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import squirrel.agent.config.Settings;
import squirrel.agent.http.BadCertificateException;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Body;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.Reply;
import squirrel.agent.http.Url;
import squirrel.agent.testing.RawOrigin;
import squirrel.agent.testing.TestCa;
import squirrel.agent.testing.TestOrigin;

@Timeout(60)
class OriginClientTest {
  private final TestOrigin origin = new TestOrigin();
  private volatile Settings settings = Settings.parse(origin.toml());
  private final OriginClient client =
      new OriginClient(
          () -> settings,
          () -> SystemProxy.NONE,
          host -> {
            throw new UnknownHostException(host);
          });

  @AfterEach
  void stop() {
    client.close();
    origin.close();
  }

  private static Call get(Url url, String... headers) {
    return Call.of("GET", url, fields(headers), Client.TOOL);
  }

  private static String text(Reply reply) throws IOException {
    return new String(Bodies.readAll(reply.body(), 1 << 26), UTF_8);
  }

  private Optional<Failure> failureOf(Call call) {
    return Failure.of(catchThrowable(() -> text(client.fetch(call))));
  }

  private Url url(boolean secure, String target) {
    return secure ? origin.https(target) : origin.http(target);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aConnectionThatTheServerGaveUpOnBeforeItsFirstRequestIsReplaced(boolean crossing)
      throws Exception {
    try (var listener =
        TestCa.shared()
            .serverContext(TestOrigin.HOST)
            .getServerSocketFactory()
            .createServerSocket(0, 2, InetAddress.getLoopbackAddress())) {
      var served =
          CompletableFuture.runAsync(
              () -> {
                try (Socket early = listener.accept()) {
                  ((SSLSocket) early).startHandshake();
                  if (crossing) {
                    RawOrigin.readHead(early);
                  }
                  RawOrigin.write(
                      early,
                      "HTTP/1.1 408 Timeout\r\nConnection: close\r\nContent-Length: 0\r\n\r\n");
                  try (Socket second = listener.accept()) {
                    RawOrigin.readHead(second);
                    RawOrigin.write(second, "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok");
                  }
                } catch (IOException e) {
                  throw new UncheckedIOException(e);
                }
              });
      Url url = new Url("https", TestOrigin.HOST, listener.getLocalPort(), "/");
      client.handshake(url, Client.TOOL);
      Thread.sleep(Http1Connection.SURELY_OPEN.toMillis() + 50);

      assertThat(text(client.fetch(get(url)))).isEqualTo("ok");
      served.join();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void nothingIsAddedToARequestOrChangedInItsAnswer(boolean secure) throws IOException {
    origin.on(
        "/a",
        (request, response) ->
            TestOrigin.send(
                response,
                302,
                "not gzip".getBytes(UTF_8),
                "Location: /b",
                "Content-Encoding: gzip",
                "Set-Cookie: a=b",
                "Content-Type: Text/HTML",
                "Cache-Control: No-Cache"));
    text(client.fetch(get(url(secure, "/a"))));

    Reply reply =
        client.fetch(
            get(
                url(secure, "/a"),
                "X-Mine: Kept",
                "Connection: X-Hop",
                "X-Hop: 1",
                "Proxy-Authorization: secret"));

    assertThat(reply.status()).isEqualTo(302);
    assertThat(text(reply)).isEqualTo("not gzip");
    assertThat(reply.headers().stream().map(HttpField::getValue))
        .containsExactlyInAnyOrder("/b", "gzip", "a=b", "Text/HTML", "No-Cache", "8");
    TestOrigin.Seen seen = origin.requests().get(1);
    assertThat(seen.version()).isEqualTo(secure ? HttpVersion.HTTP_2 : HttpVersion.HTTP_1_1);
    assertThat(
            seen.headers().stream()
                .map(HttpField::getLowerCaseName)
                .filter(name -> !name.equals("host")))
        .containsExactly("x-mine");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void oneConnectionServesRequestAfterRequestEvenIfEmptyBodiesGoUnread(boolean secure)
      throws IOException {
    origin.on("/same", (request, response) -> TestOrigin.send(response, 304, new byte[0]));
    for (int i = 0; i < 10; i++) {
      (i % 2 == 0
              ? client.fetch(get(url(secure, "/same")))
              : client.fetchGuarded(get(url(secure, "/same"))))
          .body()
          .close();
    }

    // A request may follow so closely that the last one's connection is not back in the pool yet.
    assertThat(origin.requests().stream().map(TestOrigin.Seen::clientPort).distinct().count())
        .isLessThan(5);
  }

  @ParameterizedTest
  @ValueSource(strings = {"h2", "http/1.1"})
  void aBurstRunsAtOnceOnAsFewConnectionsAsTheProtocolAllows(String protocol) throws Exception {
    int burst = 12;
    var together = new CyclicBarrier(burst);
    ExecutorService threads = Executors.newFixedThreadPool(burst);
    try (var server =
        new TestOrigin(TestOrigin.HOST, TestCa.shared().serverContext(TestOrigin.HOST), protocol)) {
      server.on("*", (request, response) -> together.await(60, SECONDS));

      List<Future<String>> answers =
          threads.invokeAll(
              Collections.nCopies(burst, () -> text(client.fetch(get(server.https("/"))))));

      for (Future<String> answer : answers) {
        assertThat(answer.get()).isEmpty();
      }
      assertThat(server.requests().stream().map(TestOrigin.Seen::clientPort).distinct())
          .hasSize(protocol.equals("h2") ? 1 : burst);
    } finally {
      threads.shutdown();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void closingABodyStopsTheOrigin(boolean secure) throws Exception {
    var stopped = new CompletableFuture<IOException>();
    origin.on(
        "/long",
        (request, response) -> {
          try {
            for (int i = 0; i < 4096; i++) {
              TestOrigin.write(response, new byte[65536]);
            }
          } catch (IOException e) {
            stopped.complete(e);
          }
        });

    try (Body body = client.fetch(get(url(secure, "/long"))).body()) {
      assertThat(body.next()).isNotNull();
    }

    assertThat(stopped).succeedsWithin(Duration.ofSeconds(60));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aBodyThatIsCutOffNeverEndsNormally(boolean secure) {
    origin.on(
        "/cut",
        (request, response) -> {
          Content.Sink.write(response, false, UTF_8.encode("half"));
          throw new IOException("crash");
        });

    assertThat(failureOf(get(url(secure, "/cut")))).contains(Failure.CUT_OFF);
  }

  @Test
  void cancellingSomeFetchesNeverDamagesOthers() throws Exception {
    String whole = "0123456789".repeat(300);
    origin.serve("/a", whole);
    Callable<Long> mixed =
        () -> {
          long damaged = 0;
          for (int i = 0; i < 60; i++) {
            client.fetch(get(origin.http("/a"))).body().close();
            damaged += text(client.fetch(get(origin.http("/a")))).equals(whole) ? 0 : 1;
          }
          return damaged;
        };
    ExecutorService threads = Executors.newFixedThreadPool(8);
    try {
      for (Future<Long> damaged : threads.invokeAll(Collections.nCopies(8, mixed))) {
        assertThat(damaged.get()).isZero();
      }
    } finally {
      threads.shutdown();
    }
  }

  @Test
  void aConnectionThatDiedWhileIdleCostsAGetNothingButAPostIsNeverRepeated() throws IOException {
    try (var server =
        new RawOrigin(
            (head, socket) -> {
              RawOrigin.write(socket, "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok");
              RawOrigin.readHead(socket);
            })) {
      assertThat(text(client.fetch(get(server.url("/"))))).isEqualTo("ok");
      assertThat(text(client.fetch(get(server.url("/"))))).isEqualTo("ok");
      assertThat(failureOf(get(server.url("/")).withMethod("POST"))).contains(Failure.CUT_OFF);
      assertThat(server.heads()).hasSize(2);
    }
  }

  @Test
  void aCertificateFromAStrangerOrForAnotherNameFailsBeforeAnythingIsSent() {
    try (var stranger =
            new TestOrigin(TestOrigin.HOST, new TestCa().serverContext(TestOrigin.HOST), "h2");
        var misnamed =
            new TestOrigin(TestOrigin.HOST, TestCa.shared().serverContext("other.test"), "h2")) {
      for (TestOrigin server : List.of(stranger, misnamed)) {
        for (String target : List.of("/pooled", "/solo%")) {
          assertThatThrownBy(() -> client.fetch(get(server.https(target))))
              .isInstanceOf(BadCertificateException.class)
              .hasMessageContaining("origin.ca_file");
        }
        assertThat(server.requests()).isEmpty();
      }
    }
  }

  @Test
  void takingARootAwayTakesEffectAtOnce() throws IOException {
    text(client.fetch(get(origin.https("/"))));

    settings = Settings.parse(origin.toml().replaceAll("ca_file.*", ""));

    assertThat(failureOf(get(origin.https("/")))).contains(Failure.BAD_CERTIFICATE);
  }

  @Test
  void aPrivateAddressIsFetchedForItsUserButNotForTheGroup() throws IOException {
    assertThat(client.fetch(get(origin.http("/"))).permitted()).isTrue();

    settings = Settings.parse(origin.toml().replace("\"127.0.0.0/8\"", ""));

    assertThat(client.fetch(get(origin.http("/"))).permitted()).isFalse();
    assertThat(client.permitted(TestOrigin.HOST)).isFalse();
    for (String target : List.of("/pooled", "/solo%")) {
      assertThat(Failure.of(catchThrowable(() -> client.fetchGuarded(get(origin.http(target))))))
          .contains(Failure.ADDRESS_REFUSED);
    }
    assertThat(origin.requests()).hasSize(2);
  }

  @Test
  void eachFailureNamesItsCauseAndNoQuery() throws IOException {
    Url closed;
    try (var gone = RawOrigin.saying("")) {
      closed = gone.url("/?token=hush");
      assertThat(failureOf(get(closed))).contains(Failure.CUT_OFF);
    }

    assertThat(failureOf(get(Url.parse("http://nowhere.test/")))).contains(Failure.UNKNOWN_HOST);
    assertThat(failureOf(get(new Url("https", TestOrigin.HOST, origin.http("/").port(), "/"))))
        .contains(Failure.TLS_FAILED);
    assertThat(failureOf(get(closed))).contains(Failure.UNREACHABLE);
    assertThat(Throwables.getStackTraceAsString(catchThrowable(() -> client.fetch(get(closed)))))
        .contains("cdn.test", "refused")
        .doesNotContain("hush");
  }

  @Test
  void anUpstreamProxyIsHandedPlainRequestsAndAskedForTunnels() throws IOException {
    origin.serve("/a", "through the tunnel");
    try (var gate = new RawOrigin(this::actAsProxy)) {
      settings =
          Settings.parse(origin.toml() + "proxy = 'http://ana:pw@cdn.test:" + gate.port() + "'");

      assertThat(text(client.fetch(get(origin.https("/a"))))).isEqualTo("through the tunnel");
      assertThat(text(client.fetch(get(Url.parse("http://far.test//a?b=100%")))))
          .isEqualTo("from the gate");

      assertThat(gate.heads())
          .allMatch(head -> head.contains("Proxy-Authorization: Basic YW5hOnB3"));
      assertThat(gate.heads().get(1))
          .startsWith("GET http://far.test//a?b=100% HTTP/1.1")
          .contains("Host: far.test\r\n");
      assertThat(origin.requests().get(0).headers().contains(HttpHeader.PROXY_AUTHORIZATION))
          .isFalse();
      assertThat(
              Failure.of(
                  catchThrowable(() -> client.fetchGuarded(get(Url.parse("http://far.test/"))))))
          .contains(Failure.ADDRESS_REFUSED);
    }
  }

  @Test
  void anUpstreamProxysRefusalIsNamedAndItsDemandForALoginGoesNoFurther() throws IOException {
    try (var gate =
        RawOrigin.saying("HTTP/1.1 407 Login\r\nConnection: close\r\nContent-Length: 0\r\n\r\n")) {
      client.adoptUpstream("http://cdn.test:" + gate.port(), "");

      assertThat(failureOf(get(origin.https("/")))).contains(Failure.UPSTREAM_PROXY);
      assertThat(failureOf(get(origin.http("/")))).contains(Failure.UPSTREAM_PROXY);
      assertThat(
              client
                  .fetch(Call.of("GET", origin.http("/"), HttpFields.EMPTY, Client.BROWSER))
                  .status())
          .isEqualTo(404);
    }
  }

  private void actAsProxy(String head, Socket socket) throws IOException {
    if (!head.startsWith("CONNECT")) {
      RawOrigin.write(socket, "HTTP/1.1 200 OK\r\nContent-Length: 13\r\n\r\nfrom the gate");
      return;
    }
    try (var far = new Socket(InetAddress.getLoopbackAddress(), origin.https("/").port())) {
      RawOrigin.write(socket, "HTTP/1.1 200 Connected\r\n\r\n");
      new Thread(new FutureTask<>(() -> socket.getInputStream().transferTo(far.getOutputStream())))
          .start();
      far.getInputStream().transferTo(socket.getOutputStream());
    }
  }
}
