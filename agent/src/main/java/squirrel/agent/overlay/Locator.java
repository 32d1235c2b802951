package squirrel.agent.overlay;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.ring.RingMessage;
import squirrel.protocol.ring.RingView;
import squirrel.protocol.ring.RouteCache;

/**
 * Finds homes: from the leaf set if it can, then from the route cache, and only then by asking the
 * ring.
 */
final class Locator {
  /** How many homes that this node cannot use one search may step over. */
  private static final int MAX_SEARCHES = 4;

  private final RouteCache routes = new RouteCache();
  private final LiveRing ring;
  private volatile Predicate<NodeId> shunned = id -> false;

  Locator(LiveRing ring) {
    this.ring = ring;
  }

  void shun(Predicate<NodeId> blocked) {
    shunned = blocked;
  }

  /** Whether this node would take {@code id} as a home. */
  boolean isUsable(NodeId id) {
    return id.equals(ring.view().self()) ? ring.callable() : !shunned.test(id);
  }

  /** The hops to the home of {@code key}; none if it is this node, or cannot be found in time. */
  List<Peer> locate(ObjectId key, Budget budget) {
    RingView view = ring.view();
    Peer closest = view.closest(key, this::isUsable);
    if (view.leaves().covers(key)) {
      return closest == null ? List.of() : List.of(closest);
    }
    Peer cached = cached(key);
    if (cached != null && isCredible(cached, key, closest) && isUsable(cached.id())) {
      return List.of(cached);
    }
    long start = System.nanoTime();
    try {
      List<Peer> path = search(key, view, start + budget.allowanceNanos());
      budget.spend(System.nanoTime() - start);
      return path;
    } catch (TimeoutException | ExecutionException e) {
      budget.exhaust();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return List.of();
  }

  synchronized void forgetKey(ObjectId key) {
    routes.forgetKey(key);
  }

  synchronized void forgetHome(NodeId home) {
    routes.forgetHome(home);
  }

  private List<Peer> search(ObjectId key, RingView view, long deadline)
      throws InterruptedException, ExecutionException, TimeoutException {
    List<NodeId> without =
        Stream.concat(Stream.of(view.self()), view.peers().stream().map(Peer::id))
            .filter(id -> !isUsable(id))
            .limit(RingMessage.MAX_EXCLUDED - MAX_SEARCHES)
            .collect(Collectors.toCollection(ArrayList::new));
    for (int searches = 0; searches < MAX_SEARCHES; searches++) {
      CompletableFuture<Optional<RingMessage.Located>> answer = new CompletableFuture<>();
      ring.update(node -> node.lookup(key, without, answer::complete));
      RingMessage.Located located =
          answer.get(deadline - System.nanoTime(), NANOSECONDS).orElse(null);
      if (located == null || located.path().isEmpty()) {
        break;
      }
      Peer home = located.path().get(located.path().size() - 1);
      if (isUsable(home.id()) && !ring.isSilent(home)) {
        remember(home, located);
        return located.path();
      }
      without.add(home.id());
    }
    return List.of();
  }

  /**
   * An arc is another node's word, and may be out of date: it does not hold against a closer node
   * that this one knows.
   */
  private static boolean isCredible(Peer home, ObjectId key, @Nullable Peer closestKnown) {
    return closestKnown != null && key.compareDistance(home.id(), closestKnown.id()) <= 0;
  }

  private synchronized @Nullable Peer cached(ObjectId key) {
    return routes.get(key, ring.now());
  }

  private synchronized void remember(Peer home, RingMessage.Located located) {
    routes.put(home, located.predecessor(), located.successor(), ring.now());
  }
}
