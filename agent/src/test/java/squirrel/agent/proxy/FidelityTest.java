package squirrel.agent.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Semaphore;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpVersion;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Url;
import squirrel.agent.testing.ProxyClient;
import squirrel.agent.testing.ProxyClient.Got;
import squirrel.agent.testing.RawOrigin;
import squirrel.agent.testing.TestCa;
import squirrel.agent.testing.TestOrigin;

class FidelityTest extends RigTest {
  private static final String OK =
      "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 2\r\n\r\nok";
  private static final List<String> ODD_TARGETS =
      List.of(
          "/@scope%2fname",
          "/@scope%2Fname",
          "//a/b",
          "/100%",
          "/a%zz",
          "/%00",
          "/%ff",
          "/%u1234",
          "/a/%2e%2e/b",
          "/a/../b",
          "/../a",
          "/a;b=c/d",
          "/a\\b",
          "/a?",
          "/a?x=100%",
          "/a?b=|&c=[1]&d={}^`\"",
          "/a??b",
          "/a|b[0]");

  @Test
  void oddTargetsReachTheOriginByteForByte() throws Exception {
    List<String> targets = Stream.concat(ODD_TARGETS.stream(), Stream.of("/café/日本?q=ñ")).toList();
    try (var plain = RawOrigin.saying(OK);
        var secure =
            new RawOrigin(
                TestCa.shared().serverContext(TestOrigin.HOST),
                (head, socket) -> RawOrigin.write(socket, OK))) {
      ProxyClient tool = rig.tool();
      for (String target : targets) {
        assertThat(tool.get(plain.url(target)).text()).as(target).isEqualTo("ok");
        assertThat(tool.get(secure.url(target)).text()).as(target).isEqualTo("ok");
      }

      assertThat(targetsOf(plain)).isEqualTo(targets);
      assertThat(targetsOf(secure)).isEqualTo(targets);
    }
  }

  @Test
  void soTheyDoFromHttp2() throws Exception {
    try (var secure =
        new RawOrigin(
            TestCa.shared().serverContext(TestOrigin.HOST),
            (head, socket) -> RawOrigin.write(socket, OK))) {
      Path urls =
          Files.write(
              folder.resolve("urls"),
              Stream.concat(ODD_TARGETS.stream(), Stream.of("/a?q=ñ日"))
                  .map(target -> "url = " + secure.url(target).full())
                  .toList());

      assertThat(rig.curl("-w", "%{http_version}", "-K", urls.toString()))
          .isEqualTo("ok2".repeat(ODD_TARGETS.size() + 1) + " exit=0");
      assertThat(targetsOf(secure))
          .startsWith(ODD_TARGETS.toArray(String[]::new))
          .endsWith("/a?q=ñ日");
    }
  }

  @Test
  void soTheyDoToAnHttp2Origin() throws IOException {
    List<String> targets =
        List.of("//a/b", "/@scope%2fname", "/a/../b", "/a?x=100%", "/a?b=|&c=[1]");
    for (String target : targets) {
      rig.tool().get(origin.https(target));
    }

    assertThat(origin.requests())
        .allMatch(seen -> seen.version() == HttpVersion.HTTP_2)
        .extracting(TestOrigin.Seen::target)
        .isEqualTo(targets);
  }

  @Test
  void theStatusAndHeadersArriveAsSent() throws IOException {
    String headers =
        "Content-Type: Text/HTML; Charset=utf-8\r\nCache-Control: No-Cache\r\nSet-Cookie: a=1\r\nSet-Cookie: b=2\r\nX-Odd: caf\u00e9\r\nX-Empty: \r\nX-Long: "
            + "x".repeat(40_000)
            + "\r\n";
    try (var server =
        RawOrigin.saying(
            "HTTP/1.1 999 Odd\r\n"
                + headers
                + "Connection: close, X-Hop\r\nX-Hop: 1\r\nContent-Length: 2\r\n\r\nokMORE")) {
      Got got = rig.tool().send("M-SEARCH", server.url("/"), "", "X-Long: " + "y".repeat(40_000));

      assertThat(got.status()).isEqualTo(999);
      assertThat(got.text()).isEqualTo("ok");
      assertThat(
              got.headers().stream()
                  .map(field -> field.getName() + ": " + field.getValue() + "\r\n")
                  .collect(Collectors.joining()))
          .isEqualTo(
              headers
                  + "Cache-Status: squirrel; fwd=uri-miss; detail=origin\r\nContent-Length: 2\r\n");
      assertThat(server.heads().get(0))
          .startsWith("M-SEARCH / ")
          .contains("y".repeat(40_000))
          .doesNotContain("Proxy-");
    }
  }

  @ParameterizedTest
  @CsvSource({"HEAD, 200, 5", "HEAD, 200,", "GET, 304, 5", "GET, 304,", "GET, 204,"})
  void anAnswerWithoutABodyKeepsItsLengthOrLackOfOne(String method, int status, String length)
      throws IOException {
    String[] headers = length == null ? new String[0] : new String[] {"Content-Length: " + length};
    try (var server =
        RawOrigin.saying(
            "HTTP/1.1 "
                + status
                + " X\r\n"
                + String.join("", headers)
                + (length == null ? "" : "\r\n")
                + "\r\n")) {
      rig.inMemory.put(server.url("/hit"), () -> Rig.hit(status, Bodies.empty(), headers));
      for (String target : List.of("/miss", "/hit")) {
        try (Socket socket = rig.tool().begin(method, server.url(target))) {
          Got got = ProxyClient.read(socket, true);
          RawOrigin.write(socket, "GET / HTTP/1.1\r\nHost: next\r\n\r\n");

          assertThat(got.status()).isEqualTo(status);
          assertThat(got.headers().get("Content-Length")).as(target).isEqualTo(length);
          assertThat(RawOrigin.readHead(socket))
              .as("the connection goes on")
              .startsWith("HTTP/1.1 400");
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"/pooled", "/solo%"})
  void interimResponsesAreRelayed(String target) throws IOException {
    try (var server =
            RawOrigin.saying(
                "HTTP/1.1 100 Go\r\n\r\nHTTP/1.1 102 Busy\r\n\r\nHTTP/1.1 103 Hints\r\nLink: </a.css>\r\n\r\n"
                    + OK);
        Socket socket = rig.tool().begin("GET", server.url(target))) {
      assertThat(ProxyClient.read(socket, false).status()).isEqualTo(102);
      assertThat(ProxyClient.read(socket, false).headers().get("Link")).isEqualTo("</a.css>");
      Got last = ProxyClient.read(socket, false);
      assertThat(last.text()).isEqualTo("ok");
      assertThat(last.headers().contains("Link")).isFalse();
    }
  }

  @Test
  void uploadsArriveInEveryFraming() throws Exception {
    String large = "0123456789".repeat(200_000);
    Path file = Files.writeString(folder.resolve("upload"), large);
    for (Url url : List.of(origin.http("/up"), origin.https("/up"), origin.http("/up?é"))) {
      rig.tool().send("POST", url, large, "Content-Length: " + large.length());
      rig.tool().send("PUT", url, "1\r\na\r\n2\r\nbc\r\n0\r\n\r\n", "Transfer-Encoding: chunked");
      rig.tool().send("POST", url, "", "Content-Length: 0");
    }
    rig.curl("-T", file.toString(), "-H", "Expect: 100-continue", origin.http("/up").full());
    rig.curl("-T", file.toString(), origin.https("/up").full());

    assertThat(
            origin.requests().stream()
                .map(seen -> seen.body().equals(large) ? "large" : seen.body()))
        .containsExactly(
            "large", "abc", "", "large", "abc", "", "large", "abc", "", "large", "large");
    assertThat(origin.requests())
        .noneMatch(seen -> seen.headers().contains(HttpHeader.CONTENT_TYPE));
  }

  @Test
  void pipelinedRequestsAreAnsweredInOrderHoweverTheyAreSplit() throws IOException {
    origin.serve("/miss", "slow");
    rig.inMemory.put(origin.https("/hit"), () -> Rig.hit(200, Bodies.of("quick".getBytes(UTF_8))));
    String more =
        "GET /hit HTTP/1.1\r\nHost: cdn.test\r\n\r\nGET /miss HTTP/1.1\r\nHost: cdn.test\r\n\r\n"
            .repeat(10);

    try (Socket socket = rig.tool().begin("GET", origin.https("/miss"))) {
      for (String piece : Splitter.fixedLength(23).split(more)) {
        RawOrigin.write(socket, piece);
      }
      for (int i = 0; i <= 20; i++) {
        assertThat(ProxyClient.read(socket, false).text()).isEqualTo(i % 2 == 0 ? "slow" : "quick");
      }
    }
  }

  @Test
  void cookiesThatHttp2SplitAreJoined() throws Exception {
    rig.curl("-H", "Cookie: a=1", "-H", "Cookie: b=2", origin.https("/").full());

    assertThat(origin.requests().get(0).headers().getValuesList("Cookie"))
        .containsExactly("a=1; b=2");
  }

  @Test
  void aStreamsHeadAndFirstBytesArriveBeforeItEnds() throws Exception {
    var seen = new Semaphore(0);
    origin.on(
        "/events",
        (request, response) -> {
          TestOrigin.write(response, new byte[0]);
          seen.acquire();
          TestOrigin.write(response, "one".getBytes(UTF_8));
          seen.acquire();
        });

    try (Socket socket = rig.tool().begin("GET", origin.https("/events"))) {
      assertThat(RawOrigin.readHead(socket)).startsWith("HTTP/1.1 200");
      seen.release();
      assertThat(socket.getInputStream().readNBytes(6)).asString().isEqualTo("3\r\none");
      seen.release();
    }
  }

  @Test
  void aBodyOfUnknownLengthIsChunkedEvenOnAClosingConnectionAndEndsCleanlyInHttp10()
      throws Exception {
    try (var server = RawOrigin.saying("HTTP/1.0 200 OK\r\n\r\nall")) {
      Got got = rig.tool().get(server.url("/"), "Connection: close");

      assertThat(got.headers().get(HttpHeader.TRANSFER_ENCODING)).isEqualTo("chunked");
      assertThat(got.text()).isEqualTo("all");
      assertThat(rig.curl("--http1.0", server.url("/").full())).isEqualTo("all exit=0");
    }
  }

  @Test
  void aLargeBodyArrivesWholeAndIsCounted() throws IOException {
    byte[] body = new byte[9 << 20];
    new Random(1).nextBytes(body);
    origin.serve("/large", body);
    rig.inMemory.put(origin.https("/hit"), () -> Rig.hit(200, Bodies.of(body)));

    for (Url url : List.of(origin.http("/large"), origin.https("/large"), origin.https("/hit"))) {
      assertThat(Arrays.equals(rig.tool().get(url).bytes(), body)).isTrue();
    }

    await()
        .untilAsserted(
            () ->
                assertThat(rig.exchanges)
                    .hasSize(3)
                    .allMatch(exchange -> exchange.bytes() == body.length));
  }

  private static List<String> targetsOf(RawOrigin server) {
    return server.heads().stream()
        .map(
            head ->
                new String(
                    head.substring(4, head.indexOf(" HTTP/1.1")).getBytes(ISO_8859_1), UTF_8))
        .toList();
  }
}
