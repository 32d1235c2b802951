package squirrel.agent.proxy;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.Ascii;
import com.google.common.base.Strings;
import java.util.concurrent.atomic.AtomicBoolean;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpHeaderValue;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.http.HttpURI;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http2.HTTP2Connection;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.EofException;
import org.eclipse.jetty.io.ssl.SslConnection;
import org.eclipse.jetty.server.HttpStream;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.internal.HttpConnection;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Call;
import squirrel.agent.http.Cancellation;
import squirrel.agent.http.Client;
import squirrel.agent.http.HopByHop;
import squirrel.agent.http.Url;
import squirrel.agent.proxy.internal.ClientSession;

/** One request and the means to answer it. As a callback, it ends the exchange. */
final class ClientExchange implements Callback {
  private final Request request;
  private final Response response;
  private final Callback callback;
  private final Port port;
  private final AtomicBoolean over = new AtomicBoolean();
  private final Cancellation departure = Cancellation.create();
  private volatile @Nullable DepartureWatch watch;
  private boolean endsByClosing;
  private volatile boolean isDownload;
  private @Nullable ClientSession session;

  ClientExchange(Request request, Response response, Callback callback) {
    this.request = request;
    this.response = response;
    this.callback = callback;
    port = Port.of(request);
    port.begin();
  }

  Port port() {
    return port;
  }

  Response response() {
    return response;
  }

  /** The response's headers. */
  HttpFields.Mutable headers() {
    return response.getHeaders();
  }

  EndPoint endPoint() {
    return connection().getEndPoint();
  }

  /** The TLS that this request came through; null for a request to the proxy itself. */
  @Nullable Intercepted tls() {
    return endPoint() instanceof SslConnection.SslEndPoint secure
        ? (Intercepted) secure.getSslConnection()
        : null;
  }

  /** Inside a tunnel, that of the CONNECT which opened it. */
  ClientSession session() {
    if (session == null) {
      Intercepted tls = tls();
      if (tls != null) {
        session = tls.session();
      } else if (port.client() == Client.TOOL) {
        session = port.sessions().of(request.getHeaders().get(HttpHeader.PROXY_AUTHORIZATION));
      } else {
        session = ClientSession.USUAL;
      }
    }
    return session;
  }

  boolean isConnect() {
    return HttpMethod.CONNECT.is(request.getMethod());
  }

  boolean isHttp2() {
    return version() == HttpVersion.HTTP_2;
  }

  boolean isWebSocket() {
    return request.getHeaders().contains(HttpHeader.UPGRADE, "websocket")
        && request.getMethod().equals("GET");
  }

  boolean isAddressedTo(String host) {
    String named =
        request.getHeaders().contains(HttpHeader.HOST) || version() == HttpVersion.HTTP_2
            ? request.getHttpURI().getHost()
            : null;
    return named == null || Ascii.equalsIgnoreCase(named, host);
  }

  String userAgent() {
    return Strings.nullToEmpty(request.getHeaders().get(HttpHeader.USER_AGENT));
  }

  /** What is asked for, or IllegalArgumentException with the reason why that cannot be told. */
  Url url() {
    checkArgument(
        HopByHop.isPlainlyFramed(request.getHeaders()),
        "its body has a compressing transfer coding");
    Intercepted tls = tls();
    if (isConnect()) {
      HttpURI authority = request.getHttpURI();
      checkArgument(tls == null, "a tunnel cannot be opened inside another");
      checkArgument(
          authority.getHost() != null && authority.getPort() > 0,
          "CONNECT needs a host and a port");
      return new Url("https", authority.getHost(), authority.getPort(), "/");
    }
    return Targets.resolve(Framing.target(request), tls == null ? null : tls.server());
  }

  Call call(Url url) {
    HttpFields headers = Targets.withOneCookieHeader(HopByHop.strip(request.getHeaders()));
    return new Call(
        request.getMethod(),
        url,
        headers,
        RequestBody.of(request),
        port.client(),
        this::inform,
        false,
        departure);
  }

  /** From now on, cancels {@code call} if the client leaves. */
  void watchForDeparture(Call call) {
    request.addFailureListener(failure -> departure.cancel());
    if (connection() instanceof HttpConnection http1) {
      var started =
          new DepartureWatch(
              http1, () -> !(call.body() instanceof RequestBody body) || body.isRead(), departure);
      watch = started;
      started.start();
    }
  }

  /** Answers with a line of plain text of the proxy's own. */
  void say(int status, String message) {
    ErrorResponses.write(response, status, message, this);
  }

  /** The same, and ends an HTTP/1.1 connection. */
  void refuse(int status, String message) {
    if (version() != HttpVersion.HTTP_2) {
      headers().put(HttpFields.CONNECTION_CLOSE);
    }
    say(status, message);
  }

  void busy() {
    headers().put(HttpHeader.RETRY_AFTER, "1");
    refuse(
        HttpStatus.SERVICE_UNAVAILABLE_503, "Squirrel has too many requests at once. Try again.");
  }

  /**
   * Makes a browser give up this CONNECT and go direct. It then shuns the port, so it needs a new
   * one.
   */
  void sendDirect() {
    port.reshake();
    Port.reset(endPoint());
    failed(new Request.Handler.AbortException("sent direct"));
  }

  /** Lets this connection finish what it has, and take no more. Call it before writing. */
  @SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for the connection's end.
  void retireConnection() {
    if (connection() instanceof HTTP2Connection multiplexed) {
      multiplexed.getSession().shutdown();
    } else {
      headers().put(HttpFields.CONNECTION_CLOSE);
    }
  }

  /**
   * Sends the head, and gives the connection to {@code next}; or runs {@code lost} if the client
   * has gone.
   */
  void handOver(int status, Connection next, Runnable lost) {
    Request.addCompletionListener(
        request,
        failure -> {
          if (failure != null || !next.getEndPoint().isOpen()) {
            lost.run();
          }
        });
    request.setAttribute(HttpStream.UPGRADE_CONNECTION_ATTRIBUTE, next);
    response.setStatus(status);
    response.write(true, null, this);
  }

  /**
   * Frames a body of unknown length so that a cut shows. Jetty would let the end of a closing
   * connection mark its end.
   */
  void expectUnknownLength() {
    if (version() == HttpVersion.HTTP_1_1) {
      headers().put(HttpHeader.TRANSFER_ENCODING, HttpHeaderValue.CHUNKED);
    } else if (version() != HttpVersion.HTTP_2) {
      endsByClosing = true;
      Port.resetOnClose(endPoint(), true);
    }
  }

  /** Says that much of the body is still to come from afar. HTTP/2 has its own flow control. */
  void expectDownload() {
    if (!isDownload && !isHttp2()) {
      isDownload = true;
      port.beginDownload(endPoint());
    }
  }

  /** Says that all of the body has been written, and only its end is to come. */
  void bodyIsWhole() {
    if (endsByClosing) {
      Port.resetOnClose(endPoint(), false);
    }
  }

  /** Ends the exchange of a client that has left. */
  void abandon() {
    failed(new Request.Handler.AbortException(new EofException("the client has left")));
  }

  /** Ends the exchange so that the client cannot take what it has for a whole answer. */
  void abort(Throwable cause) {
    if (over.get()) {
      return;
    }
    if (endsByClosing) {
      Port.reset(endPoint());
    }
    failed(response.isCommitted() ? new Request.Handler.AbortException(cause) : cause);
  }

  @Override
  public void succeeded() {
    if (over.compareAndSet(false, true)) {
      end();
      callback.succeeded();
    }
  }

  @Override
  public void failed(Throwable cause) {
    if (over.compareAndSet(false, true)) {
      end();
      callback.failed(cause);
    }
  }

  private void end() {
    DepartureWatch started = watch;
    if (started != null) {
      started.stop();
    }
    if (isDownload) {
      port.endDownload();
    }
    port.end();
  }

  @Override
  public InvocationType getInvocationType() {
    return InvocationType.NON_BLOCKING;
  }

  /**
   * Relays a 1xx, which HTTP/1.0 does not know. A background fetch may bring one when the answer
   * has long been given.
   */
  private void inform(int status, HttpFields headers) {
    if (!over.get() && !response.isCommitted() && version() != HttpVersion.HTTP_1_0) {
      response.writeInterim(status, headers).exceptionally(gone -> null).join();
    }
  }

  private HttpVersion version() {
    return request.getConnectionMetaData().getHttpVersion();
  }

  private Connection connection() {
    return request.getConnectionMetaData().getConnection();
  }
}
