package squirrel.agent.share.internal.home;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Sets;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.stream.Stream;
import squirrel.agent.overlay.Overlay;
import squirrel.agent.overlay.RingListener;
import squirrel.agent.share.internal.common.ObjectNames;
import squirrel.agent.share.internal.common.SecretName;
import squirrel.agent.share.internal.common.Workers;
import squirrel.agent.share.internal.holder.OfferPublisher;
import squirrel.agent.share.wire.Link;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Offer;
import squirrel.agent.share.wire.Offers;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Store;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;
import squirrel.protocol.id.ObjectKey;
import squirrel.protocol.ring.Peer;

/**
 * Gives objects and directories to their new homes, most used first, when the ring changes or this
 * node leaves.
 */
public final class Rebalancer implements RingListener {

  /**
   * Of copies, and of directories, in one round. The rest are handed over on demand, or fetched
   * again.
   */
  private static final int MAX_OBJECTS = 4000;

  /** Changes come in bursts. */
  private static final long SETTLE_MILLIS = 200;

  private static final Duration LEAVING = Duration.ofSeconds(4);

  private final Store store;
  private final Overlay overlay;
  private final Link link;
  private final ObjectNames names;
  private final HolderDirectory directories;
  private final OfferPublisher publisher;
  private final Workers workers;
  private final Map<NodeId, Peer> arrived = new HashMap<>();
  private final Set<NodeId> departed = new HashSet<>();
  private boolean announcedAll;

  public Rebalancer(
      Store store,
      Overlay overlay,
      Link link,
      ObjectNames names,
      HolderDirectory directories,
      OfferPublisher publisher,
      Workers workers) {
    this.store = store;
    this.overlay = overlay;
    this.link = link;
    this.names = names;
    this.directories = directories;
    this.publisher = publisher;
    this.workers = workers;
  }

  @Override
  public synchronized void joined(Peer peer) {
    schedule();
    arrived.put(peer.id(), peer);
  }

  @Override
  public synchronized void left(NodeId member) {

    schedule();
    arrived.remove(member);
    departed.add(member);
  }

  /** Hands back the directories that this node began while their home was silent. */
  @Override
  public void paused(Peer peer) {
    Predicate<ObjectKey> its =
        key -> overlay.closest(key.id(), Set.of()).filter(peer::equals).isPresent();
    workers
        .upkeep()
        .execute(() -> publisher.send(peer, directories.takeOut(its, MAX_OBJECTS), false, false));
  }

  /** What this node has of one object, for a new home that asks. */
  public Note inheritance(Want want) {
    Stream<Offer> held =
        store.lookup(names.listedAs(want.key()).map(SecretName::key).orElse(want.key())).stream()
            .flatMap(entry -> publisher.offersOf(entry).stream());
    List<Offer> offers =
        Stream.concat(directories.export(want.key()::equals, Offers.MAX_OFFERS).stream(), held)
            .filter(offer -> offer.key().equals(want.key()))
            .limit(Offers.MAX_OFFERS)
            .toList();
    return new Note.Inheritance(new Offers(offers, false, false));
  }

  /** Hands on what it can within a few seconds. */
  public void leave() {
    if (!overlay.callable()) {
      return;
    }
    Set<NodeId> self = Set.of(overlay.self().id());
    ListMultimap<Peer, Offer> bySuccessor = ArrayListMultimap.create();
    for (Offer offer : everything(key -> overlay.isHome(key.id()))) {
      overlay
          .closest(offer.key().id(), self)
          .ifPresent(successor -> bySuccessor.put(successor, offer));
    }
    List<Callable<Boolean>> tasks =
        bySuccessor.keySet().stream()
            .<Callable<Boolean>>map(
                successor ->
                    () -> publisher.send(successor, bySuccessor.get(successor), true, false))
            .toList();
    try {
      workers.upkeep().invokeAll(tasks, LEAVING.toMillis(), MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void schedule() {
    if (arrived.isEmpty() && departed.isEmpty() && !workers.timer().isShutdown()) {
      workers
          .timer()
          .schedule(() -> workers.upkeep().execute(this::reconcile), SETTLE_MILLIS, MILLISECONDS);
    }
  }

  /**
   * Offers each object whose home has changed to its new one. The first round offers all that is on
   * disk.
   */
  private void reconcile() {
    Map<NodeId, Peer> newcomers;
    Set<NodeId> gone;
    boolean all;
    synchronized (this) {
      newcomers = Map.copyOf(arrived);
      gone = Set.copyOf(departed);
      all = !announcedAll;
      announcedAll = true;
      arrived.clear();
      departed.clear();
    }
    if (!overlay.callable()) {
      return;
    }
    List<Offer> offers = everything(key -> true);
    ListMultimap<Peer, Offer> byHome = ArrayListMultimap.create();
    for (Offer offer : offers) {
      ObjectId id = offer.key().id();
      NodeId near = overlay.closest(id, Set.of()).orElse(overlay.self()).id();
      if (all
          || newcomers.containsKey(near)
          || gone.stream().anyMatch(former -> id.compareDistance(former, near) < 0)) {
        locate(offer).ifPresent(home -> byHome.put(home, offer));
      }
    }
    for (Peer home : Sets.union(byHome.keySet(), Set.copyOf(newcomers.values()))) {
      publisher.send(
          home,
          byHome.get(home),
          false,
          newcomers.containsKey(home.id()) && offers.size() < MAX_OBJECTS);
    }
  }

  /** Directories first, so that a home knows the other holders before it decides to take a copy. */
  private List<Offer> everything(Predicate<ObjectKey> listed) {
    Stream<Offer> held =
        store.sharedMostUsed(MAX_OBJECTS).stream()
            .flatMap(entry -> publisher.offersOf(entry).stream());
    return Stream.concat(directories.export(listed, MAX_OBJECTS).stream(), held).toList();
  }

  private Optional<Peer> locate(Offer offer) {
    return link.homeOf(offer.key()).filter(home -> !link.isSelf(home) || offer.holders().isEmpty());
  }
}
