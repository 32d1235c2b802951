package squirrel.agent.proxy;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import org.slf4j.LoggerFactory;
import squirrel.agent.http.Client;
import squirrel.agent.http.Url;
import squirrel.agent.internal.Idle;
import squirrel.agent.origin.OriginClient;

/**
 * Connects to an origin as soon as a browser names it, so that the agent's handshake runs beside
 * the browser's and the group's lookup, and not after them.
 */
final class Preconnector {
  private static final int AT_ONCE = 32;
  private static final int REMEMBERED = 256;

  /** A browser opens several tunnels to one host, and the connection stays warm for longer. */
  private static final Duration AGAIN_AFTER = Duration.ofSeconds(30);

  private final OriginClient origin;
  private final ConcurrentMap<Url, Boolean> recent =
      Caffeine.newBuilder()
          .maximumSize(REMEMBERED)
          .expireAfterWrite(AGAIN_AFTER)
          .executor(Runnable::run)
          .<Url, Boolean>build()
          .asMap();
  private final Executor threads =
      new ThreadPoolExecutor(
          0,
          AT_ONCE,
          Idle.THREAD_MILLIS,
          MILLISECONDS,
          new SynchronousQueue<>(),
          new ThreadFactoryBuilder().setNameFormat("preconnect-%d").setDaemon(true).build(),
          new ThreadPoolExecutor.DiscardPolicy());

  Preconnector(OriginClient origin) {
    this.origin = origin;
  }

  /** Never blocks. A failure is left for the first request to meet, and to explain. */
  void begin(Url server) {
    if (recent.putIfAbsent(server, true) == null) {
      threads.execute(
          () -> {
            try {
              origin.handshake(server, Client.BROWSER);
            } catch (IOException e) {
              LoggerFactory.getLogger(Preconnector.class)
                  .trace("An origin took no early connection");
            }
          });
    }
  }
}
