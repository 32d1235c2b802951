package squirrel.agent.origin;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.common.collect.Iterables;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import squirrel.agent.origin.OriginException.Stage;

/**
 * The connections to origins. A request never queues for long behind others: when a server's
 * connections are all busy, it gets one more.
 */
final class OriginPool {
  static final int MAX_CONNECTIONS = 2560;
  static final int MAX_IDLE = 128;

  /**
   * Past as many as a browser opens to one server, a request first waits for one of them to come
   * free, since a handshake takes time too. It waits longer while they are getting through their
   * requests.
   */
  private static final int CROWD = 6;

  private static final Duration WAIT_IN_A_CROWD = Duration.ofMillis(200);
  private static final Duration LONGEST_WAIT = Duration.ofMillis(600);

  /** A request that cannot be repeated takes only a connection that has been idle for less. */
  private static final long SURELY_OPEN = Http1Connection.SURELY_OPEN.toNanos();

  /** The least that a server should allow (RFC 9113, section 6.5.2). */
  private static final int EXPECTED_STREAMS = 100;

  private final Map<OriginRoute, Server> servers = new HashMap<>();
  private final Set<Link> idle = new LinkedHashSet<>();

  /** The streams that each server last allowed, or 0 if it spoke HTTP/1.1. */
  private final Cache<OriginRoute, Integer> allowed =
      CacheBuilder.newBuilder().maximumSize(1024).build();

  private final ConnectionOpener opener;
  private int count;

  OriginPool(ConnectionOpener opener) {
    this.opener = opener;
  }

  private static final class Server {
    final List<Link> links = new ArrayList<>();
    final Queue<Waiter> waiting = new ArrayDeque<>();
    long lastFreed = System.nanoTime();
  }

  /** A connection, open or being opened, and the count of the requests that have a place on it. */
  private static final class Link {
    final OriginRoute route;
    final CompletableFuture<OriginConnection> opening;
    final int hopedStreams;
    int users;
    int begun;
    long idleSince;
    boolean taken;

    Link(OriginRoute route, CompletableFuture<OriginConnection> opening, int hopedStreams) {
      this.route = route;
      this.opening = opening;
      this.hopedStreams = hopedStreams;
    }

    @Nullable OriginConnection connection() {
      return opening.isDone() && !opening.isCompletedExceptionally() ? opening.join() : null;
    }

    boolean admits(OriginRequest attempt) {
      OriginConnection connection = connection();
      if (connection != null && !connection.isMultiplexed()) {
        return users < connection.capacity()
            && !attempt.shunsIdle
            && (RetryPolicy.isSafe(attempt.call) || System.nanoTime() - idleSince < SURELY_OPEN);
      }
      return !attempt.needsHttp1
          && !opening.isCompletedExceptionally()
          && begun < attempt.placeLimit
          && users < (connection == null ? hopedStreams : connection.capacity());
    }
  }

  /** What must hold once a connection is open, for the request to be sent on it. */
  interface Precondition {
    void check() throws IOException;
  }

  /** Sends the request once, and waits for the head of its answer. */
  OriginConnection.Response send(
      OriginRoute route, OriginRequest attempt, Precondition precondition) throws IOException {
    while (true) {
      Link link = place(route, attempt);
      OriginConnection connection = await(link, attempt, precondition);
      if (take(link, connection)) {
        return connection.send(attempt, () -> leave(link, !connection.isMultiplexed()));
      }
      leave(link, false);
    }
  }

  /** Makes sure that a connection is open. */
  void connect(OriginRoute route, OriginRequest attempt, Precondition precondition)
      throws IOException {
    Link link = place(route, attempt);
    await(link, attempt, precondition);
    leave(link, false);
  }

  private OriginConnection await(Link link, OriginRequest attempt, Precondition precondition)
      throws IOException {
    try {
      OriginConnection connection = attempt.waiter.until(link.opening);
      precondition.check();
      return connection;
    } catch (IOException | RuntimeException e) {
      leave(link, false);
      throw e;
    }
  }

  /**
   * A burst shares one new connection in the hope of HTTP/2. In HTTP/1.1 only the first gets it.
   */
  private synchronized boolean take(Link link, OriginConnection connection) {
    if (connection.isMultiplexed()) {
      return true;
    }
    allowed.put(link.route, 0);
    boolean free = !link.taken;
    link.taken = true;
    return free;
  }

  private Link place(OriginRoute route, OriginRequest attempt) throws IOException {
    attempt.waiter.connectedFrom(null);
    attempt.waiter.check();
    Link link = tryPlace(route, attempt, true);
    if (link != null) {
      return link;
    }
    try {
      long began = System.nanoTime();
      do {
        link = attempt.waiter.until(() -> tryPlace(route, attempt, true), WAIT_IN_A_CROWD);
      } while (link == null
          && isMoving(route)
          && System.nanoTime() - began < LONGEST_WAIT.toNanos());
    } finally {
      stopWaiting(route, attempt.waiter);
    }
    return link == null ? requireNonNull(tryPlace(route, attempt, false)) : link;
  }

  private synchronized @Nullable Link tryPlace(
      OriginRoute route, OriginRequest attempt, boolean mayWait) throws OriginException {
    Server server = servers.get(route);
    Link link =
        server == null ? null : Iterables.find(server.links, each -> each.admits(attempt), null);
    if (link == null
        && mayWait
        && server != null
        && server.links.size() >= CROWD
        && !attempt.shunsIdle) {
      if (!server.waiting.contains(attempt.waiter)) {
        server.waiting.add(attempt.waiter);
      }
      return null;
    }
    link = link == null ? open(route, attempt) : link;
    idle.remove(link);
    link.users++;
    link.begun++;
    return link;
  }

  private Link open(OriginRoute route, OriginRequest attempt) throws OriginException {
    if (count >= MAX_CONNECTIONS) {
      throw new OriginException(
          Failure.UNREACHABLE,
          Stage.UNSENT,
          route.host(),
          "Squirrel has too many connections open");
    }
    boolean offer = route.tunnelled() && !attempt.needsHttp1;
    int hoped = offer ? requireNonNullElse(allowed.getIfPresent(route), EXPECTED_STREAMS) : 0;
    int streams = offer && hoped == 0 ? EXPECTED_STREAMS : hoped;
    var link = new Link(route, opener.open(route, streams), hoped);
    servers.computeIfAbsent(route, same -> new Server()).links.add(link);
    count++;
    var unused =
        link.opening
            .thenCompose(OriginConnection::closed)
            .whenCompleteAsync((nothing, failure) -> forget(link), opener.executor());
    return link;
  }

  private synchronized boolean isMoving(OriginRoute route) {
    Server server = servers.get(route);
    return server != null
        && System.nanoTime() - server.lastFreed < WAIT_IN_A_CROWD.multipliedBy(2).toNanos();
  }

  private synchronized void stopWaiting(OriginRoute route, Waiter waiter) {
    Server server = servers.get(route);
    if (server != null) {
      server.waiting.remove(waiter);
    }
  }

  private void leave(Link link, boolean wasTaken) {
    Link unwanted = release(link, wasTaken);
    if (unwanted != null) {
      unwanted.opening.cancel(false);
      OriginConnection connection = unwanted.connection();
      if (connection != null) {
        connection.close();
      }
    }
  }

  /** Returns a link to close, which must not be done under the lock. */
  private synchronized @Nullable Link release(Link link, boolean wasTaken) {
    link.taken &= !wasTaken;
    OriginConnection connection = link.connection();
    int capacity = connection == null ? 0 : connection.capacity();
    if (capacity > 0 && requireNonNull(connection).isMultiplexed()) {
      allowed.put(link.route, capacity);
    }
    Server server = servers.get(link.route);
    if (--link.users > 0 || server == null || !server.links.contains(link)) {
      return null;
    }
    if (capacity == 0) {
      return forget(link);
    }
    server.lastFreed = System.nanoTime();
    Waiter next = server.waiting.poll();
    if (next != null) {
      next.wake();
    }
    link.idleSince = System.nanoTime();
    idle.add(link);
    return idle.size() > MAX_IDLE ? forget(idle.iterator().next()) : null;
  }

  private synchronized Link forget(Link link) {
    idle.remove(link);
    Server server = servers.get(link.route);
    if (server != null && server.links.remove(link)) {
      count--;
      if (server.links.isEmpty()) {
        servers.remove(link.route);
      } else if (!server.waiting.isEmpty()) {
        server.waiting.remove().wake();
      }
    }
    return link;
  }
}
