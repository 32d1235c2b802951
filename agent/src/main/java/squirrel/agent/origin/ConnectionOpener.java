package squirrel.agent.origin;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import javax.net.ssl.SSLEngine;
import org.eclipse.jetty.http2.client.HTTP2Client;
import org.eclipse.jetty.io.ArrayByteBufferPool;
import org.eclipse.jetty.io.ClientConnectionFactory;
import org.eclipse.jetty.io.ClientConnector;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.io.Transport;
import org.eclipse.jetty.util.Promise;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.eclipse.jetty.util.thread.ScheduledExecutorScheduler;
import org.jspecify.annotations.Nullable;
import squirrel.agent.internal.Idle;

/** Dials, agrees on TLS and the protocol, and owns the threads and buffers of what it opens. */
final class ConnectionOpener implements Closeable {
  private static final Duration HANDSHAKE = Duration.ofSeconds(30);
  private static final Duration KEEP_WARM = Duration.ofSeconds(90);
  private static final int LARGEST_POOLED = 64 * 1024;
  private static final int POOLED_HEAP_BYTES = 8 << 20;

  /** A direct buffer that the pool drops stays until a full collection, beside its replacement. */
  private static final int POOLED_DIRECT_BYTES = 64 << 20;

  private final ExecutorService threads =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          Idle.THREAD_MILLIS,
          MILLISECONDS,
          new SynchronousQueue<>(),
          new ThreadFactoryBuilder().setNameFormat("origin-%d").setDaemon(true).build());
  private final ClientConnector connector =
      new ClientConnector() {
        @Override
        protected EndPoint newEndPoint(
            SelectableChannel channel, ManagedSelector selector, SelectionKey key) {
          return new OriginEndPoint((SocketChannel) channel, selector, key, getScheduler());
        }

        /**
         * TLS is left to {@link OriginTls}, so that plain HTTP never waits for the roots to load.
         */
        @Override
        protected SslContextFactory.Client newSslContextFactory() {
          return new SslContextFactory.Client() {
            @Override
            protected void doStart() {}

            @Override
            protected void doStop() {}
          };
        }
      };
  private final HTTP2Client http2 = Http2Connection.newClient(connector);
  private final ReceiveWindow.Budget windows = new ReceiveWindow.Budget();
  private final Dialer dialer;
  private final OriginTls tls;

  ConnectionOpener(Dialer dialer, OriginTls tls) {
    this.dialer = dialer;
    this.tls = tls;
    var events = new QueuedThreadPool(32, 2, Idle.THREAD_MILLIS);
    events.setName("origin-io");
    events.setDaemon(true);
    events.setMaxEvictCount(events.getMaxThreads());
    events.setStopTimeout(200);
    connector.setSelectors(1);
    connector.setExecutor(events);
    connector.setScheduler(new ScheduledExecutorScheduler("origin-timer", true));
    connector.setByteBufferPool(
        new ArrayByteBufferPool(
            0, 4096, LARGEST_POOLED, -1, POOLED_HEAP_BYTES, POOLED_DIRECT_BYTES));
    connector.setIdleTimeout(HANDSHAKE);
    LifeCycle.start(http2);
  }

  /** For work that blocks: at most one thread for each connection. */
  Executor executor() {
    return threads;
  }

  /**
   * Begins to open a connection. Failing or cancelling the result gives the attempt up.
   *
   * @param streams how many requests HTTP/2 may carry until the server says; 0 not to offer it
   */
  CompletableFuture<OriginConnection> open(OriginRoute route, int streams) {
    var opening = new Opening(route, streams);
    try {
      Future<?> dialling = threads.submit(opening::dial);
      opening.unlessOpened(() -> dialling.cancel(true));
    } catch (RejectedExecutionException e) {
      opening.result.completeExceptionally(new IOException("The agent is stopping", e));
    }
    return opening.result;
  }

  void releaseMemory() {
    connector.getByteBufferPool().clear();
  }

  @Override
  public void close() {
    threads.shutdownNow();
    LifeCycle.stop(http2);
  }

  private final class Opening implements Promise<Object> {
    private final CompletableFuture<OriginConnection> result = new CompletableFuture<>();
    private final OriginRoute route;
    private final int streams;

    Opening(OriginRoute route, int streams) {
      this.route = route;
      this.streams = streams;
    }

    void dial() {
      try {
        SocketChannel channel = dialer.dial(route);
        SSLEngine engine = route.tunnelled() ? tls.engine(route, streams > 0) : null;
        Map<String, Object> context = new ConcurrentHashMap<>();
        context.put(Transport.CONTEXT_KEY, Transport.TCP_IP);
        context.put(ClientConnector.CONNECTION_PROMISE_CONTEXT_KEY, this);
        ClientConnectionFactory factory =
            (endPoint, same) -> first((OriginEndPoint) endPoint, engine);
        context.put(ClientConnectionFactory.CONTEXT_KEY, factory);
        connector.accept(channel, context);
      } catch (IOException | RuntimeException e) {
        failed(e);
      }
    }

    private Connection first(OriginEndPoint network, @Nullable SSLEngine engine) {
      unlessOpened(network::close);
      if (engine == null) {
        return http1(network, network);
      }
      return TlsHandshake.over(
          network,
          engine,
          connector,
          secure -> {
            OriginTls.checkName(engine.getSession(), route);
            secure.upgrade(
                "h2".equals(engine.getApplicationProtocol())
                    ? http2(secure)
                    : http1(secure, network));
          },
          this::failed);
    }

    private Connection http1(EndPoint endPoint, OriginEndPoint network) {
      network.setIdleTimeout(KEEP_WARM.toMillis());
      var connection =
          new Http1Connection(
              route, endPoint, network, connector.getExecutor(), connector.getByteBufferPool());
      connection.addEventListener(
          new Connection.Listener() {
            @Override
            public void onOpened(Connection opened) {
              result.complete(connection);
            }
          });
      return connection;
    }

    private Connection http2(EndPoint secure) {
      secure.setIdleTimeout(KEEP_WARM.toMillis());
      return new Http2Connection(route, streams, connector.getByteBufferPool(), windows)
          .start(http2, secure, result::complete, this::failed);
    }

    void unlessOpened(Runnable giveUp) {
      var unused =
          result.whenComplete(
              (connection, failure) -> {
                if (failure != null) {
                  giveUp.run();
                }
              });
    }

    @Override
    public void failed(Throwable cause) {
      result.completeExceptionally(OriginException.explainOpening(cause, route));
    }
  }
}
