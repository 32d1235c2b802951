package squirrel.agent.proxy;

import java.io.Closeable;
import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.eclipse.jetty.io.ArrayByteBufferPool;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.eclipse.jetty.util.thread.ScheduledExecutorScheduler;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.config.Settings;
import squirrel.agent.config.Sites;
import squirrel.agent.http.Client;
import squirrel.agent.http.Exchange;
import squirrel.agent.http.Fetcher;
import squirrel.agent.internal.Idle;
import squirrel.agent.keys.Leaves;
import squirrel.agent.keys.Secret;
import squirrel.agent.origin.OriginClient;
import squirrel.agent.proxy.internal.ClientSessions;
import squirrel.agent.proxy.internal.Vetoes;

/** The proxy, with a port for command-line clients and one for each browser, all on 127.0.0.1. */
public final class ProxyServer implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(ProxyServer.class);
  private static final int MAX_CONNECTIONS = 4096;

  /** They never wait, so more would only take memory. Each open port keeps two or more. */
  private static final int IO_THREADS = 48;

  private static final int POOLED_BYTES = 8 << 20;

  private final Supplier<Settings> settings;
  private final Supplier<Sites> sites;
  private final OriginClient origin;
  private final BypassedHosts bypassed;
  private final Server server;
  private volatile int port;
  private volatile ClientSessions sessions = ClientSessions.NONE;

  /**
   * Makes a proxy that is not yet listening.
   *
   * @param origin opens the tunnels
   * @param exchanges is told of each finished request, on threads that must not block
   */
  public ProxyServer(
      Supplier<Settings> settings,
      Supplier<Sites> sites,
      Fetcher fetcher,
      OriginClient origin,
      Leaves leaves,
      Secret secret,
      Consumer<Exchange> exchanges,
      InstantSource clock) {
    this.settings = settings;
    this.sites = sites;
    this.origin = origin;
    bypassed = new BypassedHosts(clock);
    var buffers =
        new ArrayByteBufferPool(0, 4096, Framing.MAX_HEAD_BYTES, -1, POOLED_BYTES, POOLED_BYTES);
    server =
        new Server(
            threads("proxy", IO_THREADS),
            new ScheduledExecutorScheduler("proxy-timer", true),
            buffers);
    QueuedThreadPool workers = threads("request", RequestSlots.MAX_RUNNING);
    workers.setReservedThreads(0);
    server.addBean(workers);
    server.addBean(new NetworkConnectionLimit(MAX_CONNECTIONS, server));
    server.setErrorHandler(new ErrorResponses());
    var privateHosts = new PrivateHosts(settings, origin, bypassed);
    var tunnels = new ConnectHandler(sites, origin, leaves, bypassed, privateHosts, workers);
    server.setHandler(
        new ProxyHandler(
            settings,
            secret,
            new RequestForwarder(
                settings,
                fetcher,
                new StepAside(bypassed),
                new Recorder(sites, bypassed, privateHosts::isAdmitted, exchanges)),
            tunnels,
            new RequestSlots(workers, RequestSlots.MAX_RUNNING)));
  }

  /** Listens on {@code proxy.port}, or on any free port if that is taken. */
  public void start() throws IOException {
    int wanted = settings.get().proxy().port();
    var tools = new Port(server, Client.TOOL, () -> {}, sessions);
    try {
      tools.listen(wanted);
    } catch (IOException taken) {
      tools.listen(0);
      LOG.warn("Port {} is taken, so the proxy is on port {}", wanted, tools.getLocalPort());
    }
    port = tools.getLocalPort();
    origin.neverThrough(port);
    server.addConnector(tools);
    LifeCycle.start(server);
  }

  /** The same, telling the command-line port's clients apart. */
  public void start(ClientSessions clients) throws IOException {
    sessions = clients;
    start();
  }

  /** The port for command-line clients. */
  public int port() {
    return port;
  }

  /**
   * Opens a fresh port for one browser.
   *
   * @param reshake runs once, when the browser must shake hands again because it has lost the
   *     password or been sent direct; it must not block
   */
  public BrowserPort openBrowserPort(Runnable reshake) throws IOException {
    var browser = new Port(server, Client.BROWSER, reshake, sessions);
    browser.listen(0);
    server.addConnector(browser);
    LifeCycle.start(browser);
    server.manage(browser);
    return new BrowserPort(browser);
  }

  /**
   * The hosts that browsers should reach without the proxy for now, in order, but for those that
   * only the wide reach steers.
   */
  public List<String> directHosts() {
    Sites now = sites.get();
    return vetoes().hosts().keySet().stream()
        .filter(host -> now.plainHttp() || !now.isPublic() || now.listed(host))
        .toList();
  }

  /** All the hosts that browsers should reach without the proxy for now. */
  public Vetoes vetoes() {
    return bypassed.vetoes();
  }

  /** Lets go of the pooled buffers. */
  public void releaseMemory() {
    server.getByteBufferPool().clear();
  }

  @Override
  public void close() {
    LifeCycle.stop(server);
  }

  private static QueuedThreadPool threads(String name, int most) {
    var threads = new QueuedThreadPool(most, 1, Idle.THREAD_MILLIS);
    threads.setName(name);
    threads.setDaemon(true);
    threads.setMaxEvictCount(most);
    threads.setStopTimeout(400);
    return threads;
  }
}
