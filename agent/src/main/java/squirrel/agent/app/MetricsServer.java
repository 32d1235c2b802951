package squirrel.agent.app;

import java.io.IOException;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.config.Settings;

/** Serves {@code /metrics} on loopback while the settings ask for it. */
final class MetricsServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(MetricsServer.class);
  private static final String LOOPBACK = "127.0.0.1";

  private final Supplier<String> metrics;
  private Settings.@Nullable MetricsSection applied;
  private @Nullable Server server;
  private volatile @Nullable Integer port;
  private volatile @Nullable String problem;

  MetricsServer(Supplier<String> metrics) {
    this.metrics = metrics;
  }

  synchronized void follow(Settings.MetricsSection wanted) {
    if (!wanted.equals(applied) || problem != null) {
      close();
      applied = wanted;
      if (wanted.enabled()) {
        listen(wanted.port());
      }
    }
  }

  @Nullable Integer port() {
    return port;
  }

  Optional<String> problem() {
    return Optional.ofNullable(problem);
  }

  @Override
  public synchronized void close() {
    LifeCycle.stop(server);
    server = null;
    port = null;
    problem = null;
  }

  /**
   * A scraper knows only the one port, so a taken port is a problem to report, not to work around.
   */
  private void listen(int wantedPort) {
    var starting = new Server(new QueuedThreadPool(4, 2));
    var connector = new ServerConnector(starting, 0, 1);
    connector.setHost(LOOPBACK);
    connector.setPort(wantedPort);
    starting.addConnector(connector);
    starting.setHandler(new Page());
    try {
      connector.open();
      LifeCycle.start(starting);
      server = starting;
      port = connector.getLocalPort();
    } catch (IOException e) {
      problem =
          "Metrics are off, because port "
              + wantedPort
              + " is taken. Choose another in metrics.port.";
      LOG.warn("{}", problem);
    }
  }

  private final class Page extends Handler.Abstract {
    @Override
    public boolean handle(Request request, Response response, Callback done) {
      // A page whose own name has been pointed at loopback still asks by that name.
      if (!Set.of(LOOPBACK, "localhost").contains(Request.getServerName(request))) {
        Response.writeError(request, response, done, HttpStatus.FORBIDDEN_403);
        return true;
      }
      if (!HttpMethod.GET.is(request.getMethod())
          || !"/metrics".equals(request.getHttpURI().getPath())) {
        return false;
      }
      response
          .getHeaders()
          .put(HttpHeader.CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8");
      Content.Sink.write(response, true, metrics.get(), done);
      return true;
    }
  }
}
