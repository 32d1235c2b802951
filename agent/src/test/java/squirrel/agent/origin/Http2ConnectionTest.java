package squirrel.agent.origin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Suppliers;
import com.google.common.base.Ticker;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.time.InstantSource;
import java.util.Collections;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import javax.net.ssl.SSLSocket;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpURI;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http.MetaData;
import org.eclipse.jetty.http2.HTTP2Session;
import org.eclipse.jetty.http2.api.Session;
import org.eclipse.jetty.http2.client.HTTP2Client;
import org.eclipse.jetty.http2.frames.HeadersFrame;
import org.eclipse.jetty.io.ByteBufferPool;
import org.eclipse.jetty.io.ClientConnector;
import org.eclipse.jetty.util.Promise;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import squirrel.agent.config.Settings;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.Url;
import squirrel.agent.testing.TestCa;
import squirrel.agent.testing.TestOrigin;

@Timeout(60)
class Http2ConnectionTest {
  private static final int PREFACE_BYTES = 24;
  private static final int DATA = 0;
  private static final int HEADERS = 1;
  private static final int SETTINGS = 4;
  private static final int END_STREAM = 1;
  private static final int END_HEADERS = 4;
  private static final byte STATUS_200 = (byte) 0x88;

  @AutoClose final TestOrigin origin = new TestOrigin();

  @AutoClose("shutdownNow")
  final ExecutorService threads = Executors.newCachedThreadPool();

  @AutoClose
  final OriginClient client =
      new OriginClient(
          Suppliers.ofInstance(Settings.parse(origin.toml())),
          () -> SystemProxy.NONE,
          HostResolver.Dns.SYSTEM);

  private String fetch(Url url) throws IOException {
    return new String(
        Bodies.readAll(client.fetch(Call.of("GET", url, HttpFields.EMPTY, Client.TOOL)).body(), 10),
        UTF_8);
  }

  @Test
  void aRequestLeavesBeforeTheServerHasSentItsSettings() throws IOException {
    try (ServerSocket server =
        TestCa.shared()
            .serverContext(TestOrigin.HOST)
            .getServerSocketFactory()
            .createServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      var unused =
          threads.submit(
              () -> fetch(new Url("https", TestOrigin.HOST, server.getLocalPort(), "/")));
      try (var socket = (SSLSocket) server.accept()) {
        socket.setSoTimeout(30_000);
        socket.setHandshakeApplicationProtocolSelector((self, offered) -> "h2");

        assertThat(awaitRequest(socket)).as("the request's stream").isOne();
      }
    }
  }

  /** Jetty's word that the request has left is withheld, as if its thread were slow. */
  @Test
  void aServerMayUseTheFirstCreditBeforeItIsAnnounced() throws Exception {
    try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        HTTP2Client jetty = Http2Connection.newClient(new ClientConnector())) {
      jetty.start();
      Session session =
          jetty.connect(server.getLocalSocketAddress(), new Session.Listener() {}).get();
      Call call = Call.of("GET", origin.https("/"), HttpFields.EMPTY, Client.BROWSER);
      var network =
          new NetworkChangeDetector(InstantSource.system(), Ticker.systemTicker(), address -> true);
      var over = new CountDownLatch(1);
      var exchange =
          new Http2Exchange(
              new OriginRequest(
                  call, new Waiter(TestOrigin.HOST, call.cancellation(), network), threads),
              (Http2FlowControl) ((HTTP2Session) session).getFlowControlStrategy(),
              new Http2Inbox(
                  TestOrigin.HOST,
                  new BodyQueue(ByteBufferPool.NON_POOLING),
                  new ReceiveWindow(new ReceiveWindow.Budget())),
              ended -> over.countDown());
      var request =
          new MetaData.Request(
              "GET", HttpURI.from("http://origin.test/"), HttpVersion.HTTP_2, HttpFields.EMPTY);
      session.newStream(new HeadersFrame(request, null, true), Promise.noop(), exchange);

      try (Socket socket = server.accept()) {
        int stream = awaitRequest(socket);
        send(socket, SETTINGS, 0, 0, new byte[0]);
        send(socket, HEADERS, END_HEADERS, stream, new byte[] {STATUS_200});
        for (int left = 9; left >= 0; left--) {
          send(socket, DATA, left == 0 ? END_STREAM : 0, stream, new byte[10_000]);
        }
        over.await();

        assertThat(Bodies.readAll(exchange, 200_000)).hasSize(100_000);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 4})
  void aServerThatAllowsFewStreamsStillAnswersAllOfABurst(int streams) throws Exception {
    origin.limitStreams(streams);
    origin.serve("*", "whole");
    Callable<String> fetch = () -> fetch(origin.https("/"));

    assertThat(threads.invokeAll(Collections.nCopies(40, fetch)))
        .extracting(Future::get)
        .containsOnly("whole");
    assertThat(origin.requests()).hasSize(40);
  }

  /** Returns the stream of the first request. */
  private static int awaitRequest(Socket socket) throws IOException {
    var in = new DataInputStream(socket.getInputStream());
    in.skipNBytes(PREFACE_BYTES);
    int lengthAndType = in.readInt();
    while ((lengthAndType & 0xff) != HEADERS) {
      in.skipNBytes(1 + 4 + (lengthAndType >>> 8));
      lengthAndType = in.readInt();
    }
    in.skipNBytes(1);
    return in.readInt();
  }

  private static void send(Socket socket, int type, int flags, int stream, byte[] payload)
      throws IOException {
    var frame = ByteBuffer.allocate(9 + payload.length);
    frame.putInt(payload.length << 8 | type).put((byte) flags).putInt(stream).put(payload);
    socket.getOutputStream().write(frame.array());
  }
}
