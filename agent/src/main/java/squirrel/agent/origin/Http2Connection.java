package squirrel.agent.origin;

import static java.util.Objects.requireNonNull;

import java.io.EOFException;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.eclipse.jetty.http.HttpURI;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http.MetaData;
import org.eclipse.jetty.http2.ErrorCode;
import org.eclipse.jetty.http2.HTTP2Connection;
import org.eclipse.jetty.http2.HTTP2Session;
import org.eclipse.jetty.http2.api.Session;
import org.eclipse.jetty.http2.client.HTTP2Client;
import org.eclipse.jetty.http2.client.HTTP2ClientConnectionFactory;
import org.eclipse.jetty.http2.frames.GoAwayFrame;
import org.eclipse.jetty.http2.frames.SettingsFrame;
import org.eclipse.jetty.io.ByteBufferPool;
import org.eclipse.jetty.io.ClientConnector;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.Promise;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Call;
import squirrel.agent.http.Url;

/**
 * An HTTP/2 connection, on Jetty's session. It carries requests before the server's settings have
 * come (RFC 9113, section 3.4), which saves each new connection a round trip.
 */
final class Http2Connection implements OriginConnection, Session.Listener {
  private final CompletableFuture<@Nullable Void> closed = new CompletableFuture<>();
  private final Set<Http2Exchange> exchanges = ConcurrentHashMap.newKeySet();
  private final OriginRoute route;
  private final ByteBufferPool buffers;
  private final ReceiveWindow.Budget windows;
  private volatile @Nullable HTTP2Session session;
  private volatile int streams;
  private volatile boolean retired;

  Http2Connection(
      OriginRoute route, int streams, ByteBufferPool buffers, ReceiveWindow.Budget windows) {
    this.route = route;
    this.streams = streams;
    this.buffers = buffers;
    this.windows = windows;
  }

  /** The settings of all sessions. */
  static HTTP2Client newClient(ClientConnector connector) {
    var client = new HTTP2Client(connector);
    client.setFlowControlStrategyFactory(Http2FlowControl::new);
    client.setInitialStreamRecvWindow(ReceiveWindow.LEAST);
    client.setInitialSessionRecvWindow(Http2FlowControl.SESSION_WINDOW);
    client.setInputBufferSize(64 * 1024);
    client.setMaxConcurrentPushedStreams(0);
    client.setMaxRequestHeadersSize(ResponseHead.MAX_BYTES);
    client.setMaxResponseHeadersSize(Http2Fields.MAX_BYTES);
    return client;
  }

  /** Makes Jetty's connection. {@code ready} is told once our preface has been sent. */
  Connection start(
      HTTP2Client client,
      EndPoint endPoint,
      Consumer<OriginConnection> ready,
      Consumer<Throwable> failed) {
    Map<String, Object> context = new HashMap<>();
    context.put(HTTP2Client.CONTEXT_KEY, client);
    context.put(HTTP2Client.SESSION_LISTENER_CONTEXT_KEY, this);
    context.put(
        HTTP2Client.SESSION_PROMISE_CONTEXT_KEY,
        Promise.<Session>from(same -> ready.accept(this), failed));
    var connection =
        (HTTP2Connection) new HTTP2ClientConnectionFactory().newConnection(endPoint, context);
    HTTP2Session made = connection.getSession();
    session = made;
    made.setStreamIdleTimeout(0);
    made.setMaxLocalStreams(-1);
    Http2Fields.install(made.getParser().getHpackDecoder());
    connection.addEventListener(
        new Connection.Listener() {
          @Override
          public void onClosed(Connection same) {
            retired = true;
            failed.accept(new EOFException());
            exchanges.forEach(exchange -> exchange.lost(Failure.CUT_OFF, null));
            closed.complete(null);
          }
        });
    return connection;
  }

  @Override
  public int capacity() {
    return retired ? 0 : streams;
  }

  @Override
  public boolean isMultiplexed() {
    return true;
  }

  @Override
  public Response send(OriginRequest attempt, Runnable done) throws IOException {
    HTTP2Session open = requireNonNull(session);
    var exchange =
        new Http2Exchange(
            attempt,
            (Http2FlowControl) open.getFlowControlStrategy(),
            new Http2Inbox(route.host(), new BodyQueue(buffers), new ReceiveWindow(windows)),
            ended -> {
              exchanges.remove(ended);
              done.run();
            });
    exchanges.add(exchange);
    try {
      attempt.waiter.connectedFrom(open.getLocalSocketAddress());
      if (retired) {
        exchange.refused(Failure.CUT_OFF, Integer.MAX_VALUE);
      } else {
        exchange.open(open, request(attempt.call));
      }
      return new Response(exchange.head(), exchange);
    } catch (IOException | RuntimeException e) {
      exchange.close();
      throw e;
    }
  }

  private MetaData.Request request(Call call) {
    Url url = call.url();
    int port = url.port() == Url.defaultPort(url.scheme()) ? -1 : url.port();
    // Parsing the target would change it: //a/b would be sent as /b.
    var uri =
        new HttpURI.Unsafe(
            url.scheme(), url.host(), port, RequestHead.octets(url.target()), null, null);
    return new MetaData.Request(call.method(), uri, HttpVersion.HTTP_2, route.headers(call));
  }

  @Override
  public Map<Integer, Integer> onPreface(Session same) {
    return new HashMap<>(Map.of(SettingsFrame.ENABLE_PUSH, 0));
  }

  @Override
  public void onSettings(Session same, SettingsFrame frame) {
    Integer allowed = frame.getSettings().get(SettingsFrame.MAX_CONCURRENT_STREAMS);
    if (allowed != null) {
      streams = allowed < 0 ? Integer.MAX_VALUE : Math.max(1, allowed);
      // The pool keeps the count. Jetty's lags behind a cancelled stream.
      requireNonNull(session).setMaxLocalStreams(-1);
    }
  }

  /**
   * The server has not acted on the streams past the last that it names (RFC 9113, section 6.8).
   */
  @Override
  public void onGoAway(Session same, GoAwayFrame frame) {
    retired = true;
    for (Http2Exchange exchange : exchanges) {
      exchange.goAway(frame.getLastStreamId(), frame.getError());
    }
  }

  @Override
  public void onFailure(Session same, Throwable failure, Callback callback) {
    retired = true;
    callback.succeeded();
  }

  @Override
  public boolean onIdleTimeout(Session same) {
    if (exchanges.isEmpty()) {
      close();
    }
    return false;
  }

  @Override
  public CompletableFuture<@Nullable Void> closed() {
    return closed;
  }

  @Override
  public void close() {
    retired = true;
    HTTP2Session open = requireNonNull(session);
    open.close(ErrorCode.NO_ERROR.code, null, Callback.NOOP);
    open.getEndPoint().close();
  }
}
