package squirrel.agent.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Strings;
import org.eclipse.jetty.alpn.server.ALPNServerConnectionFactory;
import org.eclipse.jetty.http.HttpCompliance;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http2.HTTP2Connection;
import org.eclipse.jetty.http2.hpack.HpackDecoder;
import org.eclipse.jetty.http2.hpack.HpackException;
import org.eclipse.jetty.http2.hpack.internal.MetaDataBuilder;
import org.eclipse.jetty.http2.server.HTTP2ServerConnectionFactory;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.WindowRateControl;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.internal.HttpConnection;
import squirrel.agent.internal.HpackDecoders;

/**
 * Jetty's HTTP/1.1 and HTTP/2, set up to pass messages on as they are.
 *
 * <p>Jetty refuses a path such as {@code /100%} before any handler sees it, but does not look
 * inside a query. So each target is handed to it as the query of {@code /?}, and taken out again by
 * {@link #target}.
 */
final class Framing {
  static final int MAX_HEAD_BYTES = 64 * 1024;

  private static final String WRAPPER = "/?";

  /**
   * Leaving a page cancels all of its requests at once, which Jetty's usual limit takes for a
   * flood.
   */
  private static final int CONTROL_FRAMES_A_SECOND = 2000;

  private Framing() {}

  /** The first is what a new connection speaks. */
  static ConnectionFactory[] factories() {
    var configuration = new HttpConfiguration();
    configuration.setSendDateHeader(false);
    configuration.setSendServerVersion(false);
    configuration.setRequestHeaderSize(MAX_HEAD_BYTES);
    configuration.setMaxResponseHeaderSize(MAX_HEAD_BYTES);
    configuration.setHeaderCacheCaseSensitive(true);
    // Each connection would build a table of its own, which costs more than it saves.
    configuration.setHeaderCacheSize(0);
    configuration.setHttpCompliance(
        HttpCompliance.RFC7230.with("proxy", HttpCompliance.Violation.MISMATCHED_AUTHORITY));
    var alpn = new ALPNServerConnectionFactory("h2", "http/1.1");
    alpn.setDefaultProtocol("http/1.1");
    return new ConnectionFactory[] {new Http1(configuration), alpn, new Http2(configuration)};
  }

  /**
   * The request target as the client wrote it, read as UTF-8. Bytes that are not UTF-8 become
   * U+FFFD.
   */
  static String target(Request request) {
    String target = Strings.nullToEmpty(request.getHttpURI().getQuery());
    boolean undecoded = request.getConnectionMetaData().getHttpVersion() == HttpVersion.HTTP_2;
    return undecoded ? new String(target.getBytes(ISO_8859_1), UTF_8) : target;
  }

  private static final class Http1 extends HttpConnectionFactory {
    Http1(HttpConfiguration configuration) {
      super(configuration);
    }

    @Override
    public Connection newConnection(Connector connector, EndPoint endPoint) {
      var connection =
          new HttpConnection(getHttpConfiguration(), connector, endPoint) {
            @Override
            protected HttpStreamOverHTTP1 newHttpStream(
                String method, String target, HttpVersion version) {
              return super.newHttpStream(
                  method, HttpMethod.CONNECT.is(method) ? target : WRAPPER + target, version);
            }
          };
      return configure(connection, connector, endPoint);
    }
  }

  private static final class Http2 extends HTTP2ServerConnectionFactory {
    Http2(HttpConfiguration configuration) {
      super(configuration, "h2");
      // Browsers then open WebSockets over HTTP/1.1.
      setConnectProtocolEnabled(false);
      setRateControlFactory(new WindowRateControl.Factory(CONTROL_FRAMES_A_SECOND));
    }

    @Override
    public Connection newConnection(Connector connector, EndPoint endPoint) {
      var connection = (HTTP2Connection) super.newConnection(connector, endPoint);
      HpackDecoder decoder = connection.getSession().getParser().getHpackDecoder();
      HpackDecoders.setBuilder(decoder, new WrappingPaths(decoder.getMaxHeaderListSize()));
      return connection;
    }
  }

  private static final class WrappingPaths extends MetaDataBuilder {
    WrappingPaths(int maxBytes) {
      super(maxBytes);
    }

    @Override
    public void emit(HttpField field) throws HpackException.SessionException {
      super.emit(
          field.getHeader() == HttpHeader.C_PATH
              ? new HttpField(HttpHeader.C_PATH, WRAPPER + field.getValue())
              : field);
    }
  }
}
