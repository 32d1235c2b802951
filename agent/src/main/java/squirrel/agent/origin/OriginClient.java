package squirrel.agent.origin;

import java.io.Closeable;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.util.IO;
import org.jspecify.annotations.Nullable;
import squirrel.agent.config.Settings;
import squirrel.agent.config.Settings.OriginSection;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.Reply;
import squirrel.agent.http.Url;

/**
 * Fetches from origins, and changes nothing on the way but the hop-by-hop headers. It follows no
 * redirect and always checks certificates.
 *
 * <p>Its failures say what happened in words fit to show, and {@link Failure#of} gives their kind.
 */
public final class OriginClient implements Closeable {
  /** How long an origin may say nothing. Long polls need minutes. */
  static final Duration SILENCE = Duration.ofMinutes(5);

  /**
   * The answer to a WebSocket handshake.
   *
   * @param socket after a 101, the connection, which closing the reply's body closes; otherwise
   *     null
   */
  public record Upgrade(Reply reply, @Nullable Socket socket) {}

  private final Supplier<Settings> settings;
  private final Supplier<SystemProxy> systemProxy;
  private final HostResolver names;
  private final NetworkChangeDetector networkChanges;
  private final Dialer dialer;
  private final OriginTls tls = new OriginTls();
  private volatile int ownPort;
  private volatile SystemProxy adopted = SystemProxy.NONE;
  private @Nullable ConnectionOpener opener;
  private @Nullable RetryingFetcher fetcher;
  private boolean closed;

  public OriginClient(Supplier<Settings> settings) {
    this(settings, new SystemProxyWatch(), HostResolver.Dns.SYSTEM);
  }

  OriginClient(
      Supplier<Settings> settings, Supplier<SystemProxy> systemProxy, HostResolver.Dns dns) {
    this(settings, systemProxy, dns, NetworkChangeDetector.ofThisMachine());
  }

  OriginClient(
      Supplier<Settings> settings,
      Supplier<SystemProxy> systemProxy,
      HostResolver.Dns dns,
      NetworkChangeDetector networkChanges) {
    this.networkChanges = networkChanges;
    this.settings = settings;
    this.systemProxy = systemProxy;
    this.names = new HostResolver(dns);
    this.dialer = new Dialer(names, networkChanges);
  }

  /** Sends {@code call} and waits for the head of the answer. */
  public Reply fetch(Call call) throws IOException {
    return fetch(call, !call.url().secure() && mustGuard(call.url().host(), call.client()));
  }

  /** The same, but connects only to a public address or one in {@code origin.private_networks}. */
  public Reply fetchGuarded(Call call) throws IOException {
    return fetch(call, true);
  }

  /**
   * Whether all of the host's addresses are public or in {@code origin.private_networks}. May wait
   * for DNS.
   */
  public boolean permitted(String host) {
    return names.permitted(host, settings.get().origin());
  }

  /** Agrees on TLS with {@code server} and sends no request, or fails as a fetch would. */
  public void handshake(Url server, Client client) throws IOException {
    OriginRoute way = way(server, client, true, permitted(server.host()));
    fetcher().handshake(way, Call.of("GET", server, HttpFields.EMPTY, client));
  }

  /** A connection for a blind tunnel. */
  public Socket connect(Url server, Client client) throws IOException {
    return dialer.dial(way(server, client, true, mustGuard(server.host(), client))).socket();
  }

  /** Passes a WebSocket handshake on, over a connection of its own. */
  public Upgrade upgrade(Call call) throws IOException {
    Url url = call.url();
    OriginRoute way =
        way(url, call.client(), true, !url.secure() && mustGuard(url.host(), call.client()));
    Socket plain = dialer.dial(way).socket();
    try {
      plain.setSoTimeout((int) SILENCE.toMillis());
      Socket socket = url.secure() ? tls.secure(plain, way) : plain;
      HttpFields upgrade =
          HttpFields.build()
              .add(HttpHeader.CONNECTION, "Upgrade")
              .add(HttpHeader.UPGRADE, "websocket");
      Call bodiless = Call.of(call.method(), url, call.headers(), call.client());
      socket.getOutputStream().write(RequestHead.of(way, bodiless, upgrade));
      var reader = new ResponseReader(new SocketWire(socket, url.host()), call);
      ResponseHead head = reader.head(true, false);
      return new Upgrade(
          Reply.fromOrigin(head.status(), head.headers(), reader, way.guarded()),
          head.status() == HttpStatus.SWITCHING_PROTOCOLS_101 ? socket : null);
    } catch (IOException | RuntimeException e) {
      IO.close(plain);
      throw OriginException.explain(e, way.host());
    }
  }

  /** The operating system's proxy settings. Only the first call may wait. */
  public SystemProxy systemProxy() {
    return systemProxy.get().without(ownPort);
  }

  /**
   * Takes the proxy that a command's environment names, in place of the system's, for all but
   * browsers. An empty {@code proxy} drops it.
   *
   * @param noProxy the exceptions, as in {@code no_proxy}
   */
  public void adoptUpstream(String proxy, String noProxy) {
    adopted = ProxySettings.fromEnvironment(Map.of("all_proxy", proxy, "no_proxy", noProxy));
  }

  /** Names the agent's own proxy port, which must never be taken for an upstream proxy. */
  public void neverThrough(int port) {
    ownPort = port;
  }

  /** Loads what the first fetch would otherwise wait for. Call it off the start-up path. */
  public void warmUp() {
    try {
      fetcher();
    } catch (IOException stopped) {
      return;
    }
    tls.context(settings.get().origin().caFile());
  }

  /** Lets go of the pooled buffers. */
  public synchronized void releaseMemory() {
    if (opener != null) {
      opener.releaseMemory();
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    IO.close(opener);
  }

  private Reply fetch(Call call, boolean guarded) throws IOException {
    Url url = call.url();
    // Guarding whenever it costs nothing lets both kinds of fetch share connections, and tells the
    // caller where the answer came from.
    OriginRoute way = way(url, call.client(), url.secure(), guarded || permitted(url.host()));
    return fetcher().fetch(way, call);
  }

  /**
   * A browser cannot see where a proxied request goes, so its own rules against reaching local
   * services do not apply. This one stands in wherever no certificate proves who answers.
   */
  private boolean mustGuard(String host, Client client) {
    return client == Client.BROWSER && !settings.get().origin().resolve().containsKey(host);
  }

  private OriginRoute way(Url url, Client client, boolean tunnelled, boolean guarded) {
    OriginSection origin = settings.get().origin();
    Optional<Upstream> upstream = origin.proxy().flatMap(uri -> Upstream.parse(uri.toString()));
    if (origin.proxy().isEmpty()) {
      upstream = proxyFor(url.host(), client, origin).upstreamFor(url.host(), url.secure());
    }
    return new OriginRoute(
        url.host(),
        url.port(),
        tunnelled,
        guarded,
        upstream.filter(proxy -> !SystemProxy.isOwn(proxy, ownPort)).orElse(null),
        origin,
        networkChanges.count());
  }

  private SystemProxy proxyFor(String host, Client client, OriginSection origin) {
    SystemProxy named = adopted;
    if (client != Client.BROWSER && !named.isNone()) {
      return named;
    }
    return origin.resolve().containsKey(host) ? SystemProxy.NONE : systemProxy();
  }

  private synchronized RetryingFetcher fetcher() throws IOException {
    if (closed) {
      throw new IOException("The agent is stopping");
    }
    if (fetcher == null) {
      opener = new ConnectionOpener(dialer, tls);
      fetcher = new RetryingFetcher(opener, tls, networkChanges);
    }
    return fetcher;
  }
}
