package squirrel.agent.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.alpn.server.ALPNServerConnectionFactory;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http.UriCompliance;
import org.eclipse.jetty.http2.server.HTTP2ServerConnectionFactory;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import squirrel.agent.http.Url;

/**
 * A real origin on loopback, over plain HTTP and over TLS with HTTP/2, that records what it is
 * asked.
 */
public final class TestOrigin implements AutoCloseable {
  public static final String HOST = "cdn.test";

  /** A request as it arrived. */
  public record Seen(
      String method,
      String target,
      HttpFields headers,
      String body,
      HttpVersion version,
      int clientPort) {}

  /** Answers a request, and may block. Throwing after a write cuts the response off. */
  @FunctionalInterface
  public interface Responder {
    void respond(Seen request, Response response) throws Exception;
  }

  private final Server server = new Server();
  private final Map<String, Responder> responders = new ConcurrentHashMap<>();
  private final List<Seen> log = new CopyOnWriteArrayList<>();
  private final String host;
  private final ServerConnector plain;
  private final ServerConnector secure;

  public TestOrigin() {
    this(HOST);
  }

  public TestOrigin(String host) {
    this(host, TestCa.shared().serverContext(host), "h2", "http/1.1");
  }

  /** With a certificate, and protocols over TLS, of the test's choosing. */
  public TestOrigin(String host, SSLContext context, String... protocols) {
    this.host = host;
    var configuration = new HttpConfiguration();
    configuration.setUriCompliance(UriCompliance.UNSAFE);
    configuration.setSendServerVersion(false);
    configuration.setSendDateHeader(false);
    configuration.setRequestHeaderSize(64 * 1024);
    configuration.setMaxResponseHeaderSize(64 * 1024);
    configuration.setHeaderCacheCaseSensitive(true);
    var tls = new SslContextFactory.Server();
    tls.setSslContext(context);
    var ssl = new SslConnectionFactory(tls, "alpn");
    ssl.setEnsureSecureRequestCustomizer(false);
    var alpn = new ALPNServerConnectionFactory(protocols);
    alpn.setDefaultProtocol("http/1.1");
    plain = listen(new HttpConnectionFactory(configuration));
    secure =
        listen(
            ssl,
            alpn,
            new HTTP2ServerConnectionFactory(configuration),
            new HttpConnectionFactory(configuration));
    server.setHandler(new Answering());
    LifeCycle.start(server);
  }

  /** Writes some of a body, and waits until it is sent. */
  public static void write(Response response, byte[] bytes) throws IOException {
    Content.Sink.write(response, false, ByteBuffer.wrap(bytes));
  }

  /** Sends a whole response. Headers are written as {@code "Name: value"}. */
  public static void send(Response response, int status, byte[] body, String... headers)
      throws IOException {
    response.setStatus(status);
    response.getHeaders().add(fields(headers));
    if (status == HttpStatus.NOT_MODIFIED_304) {
      write(response, new byte[0]);
    }
    Content.Sink.write(response, true, ByteBuffer.wrap(body));
  }

  /** Fields from lines such as {@code "Name: value"}. */
  public static HttpFields fields(String... lines) {
    HttpFields.Mutable fields = HttpFields.build();
    for (String line : lines) {
      int colon = line.indexOf(':');
      fields.add(line.substring(0, colon), line.substring(colon + 1).strip());
    }
    return fields.asImmutable();
  }

  /**
   * Answers {@code path}, whatever its query; {@code "*"} takes every other path. The rest get 404.
   */
  public void on(String path, Responder responder) {
    responders.put(path, responder);
  }

  /** Answers {@code path} with a 200. */
  public void serve(String path, byte[] body, String... headers) {
    on(path, (request, response) -> send(response, HttpStatus.OK_200, body, headers));
  }

  public void serve(String path, String body, String... headers) {
    serve(path, body.getBytes(UTF_8), headers);
  }

  /** For HTTP/2 connections from now on. */
  public void limitStreams(int most) {
    secure.getConnectionFactory(HTTP2ServerConnectionFactory.class).setMaxConcurrentStreams(most);
  }

  public Url http(String target) {
    return new Url("http", host, plain.getLocalPort(), target);
  }

  public Url https(String target) {
    return new Url("https", host, secure.getLocalPort(), target);
  }

  public List<Seen> requests() {
    return List.copyOf(log);
  }

  /** How often {@code target} was asked for, by any method. */
  public long count(String target) {
    return log.stream().filter(seen -> seen.target().equals(target)).count();
  }

  /** The {@code [origin]} section with which an agent finds, trusts and shares this origin. */
  public String toml() {
    return """
        [origin]
        private_networks = ["127.0.0.0/8"]
        resolve = { "%s" = "127.0.0.1" }
        ca_file = '%s'
        """
        .formatted(host, TestCa.shared().pemFile());
  }

  @Override
  public void close() {
    LifeCycle.stop(server);
  }

  private ServerConnector listen(ConnectionFactory... factories) {
    var connector = new ServerConnector(server, 1, 1, factories);
    connector.setHost("127.0.0.1");
    server.addConnector(connector);
    return connector;
  }

  private final class Answering extends Handler.Abstract {
    @Override
    public boolean handle(Request request, Response response, Callback callback) {
      try {
        var seen =
            new Seen(
                request.getMethod(),
                request.getHttpURI().getPathQuery(),
                request.getHeaders().asImmutable(),
                Content.Source.asString(request, ISO_8859_1),
                request.getConnectionMetaData().getHttpVersion(),
                Request.getRemotePort(request));
        log.add(seen);
        Responder missing = (ignored, out) -> out.setStatus(HttpStatus.NOT_FOUND_404);
        responders
            .getOrDefault(request.getHttpURI().getPath(), responders.getOrDefault("*", missing))
            .respond(seen, response);
        callback.succeeded();
      } catch (Exception e) {
        callback.failed(new Request.Handler.AbortException(e));
      }
      return true;
    }
  }
}
