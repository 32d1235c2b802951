package squirrel.agent.share;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Sets;
import java.io.IOException;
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
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.overlay.Overlay;
import squirrel.agent.overlay.RingListener;
import squirrel.agent.share.wire.Link;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Offer;
import squirrel.agent.share.wire.Offers;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.Want;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;
import squirrel.protocol.id.ObjectKey;
import squirrel.protocol.ring.Peer;

/**
 * Gives objects and directories to their new homes, most used first, when the ring changes or this
 * node leaves.
 */
final class HandOver implements RingListener {
  private static final Logger LOG = LoggerFactory.getLogger(HandOver.class);

  /**
   * Of copies, and of directories, in one round. The rest are handed over on demand, or fetched
   * again.
   */
  private static final int MAX_OBJECTS = 4000;

  /** Changes come in bursts. */
  private static final long SETTLE_MILLIS = 200;

  private static final Duration LEAVING = Duration.ofSeconds(4);

  private final Machine machine;
  private final Overlay overlay;
  private final Link link;
  private final Directories directories;
  private final Announcer announcer;
  private final Workers workers;
  private final Map<NodeId, Peer> arrived = new HashMap<>();
  private final Set<NodeId> departed = new HashSet<>();
  private boolean announcedAll;

  HandOver(
      Machine machine,
      Overlay overlay,
      Link link,
      Directories directories,
      Announcer announcer,
      Workers workers) {
    this.machine = machine;
    this.overlay = overlay;
    this.link = link;
    this.directories = directories;
    this.announcer = announcer;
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

  /** What this node has of one object, for a new home that asks. */
  Note inheritance(Want want) {
    Stream<Offer> held =
        machine.store().lookup(want.key()).stream()
            .flatMap(entry -> announcer.offersOf(entry).stream());
    List<Offer> offers =
        Stream.concat(directories.export(want.key()::equals, Offers.MAX_OFFERS).stream(), held)
            .filter(offer -> offer.key().equals(want.key()))
            .limit(Offers.MAX_OFFERS)
            .toList();
    return new Note.Inheritance(new Offers(offers, false, false));
  }

  /** Hands on what it can within a few seconds. */
  void leave() {
    if (!overlay.callable()) {
      return;
    }
    Set<NodeId> self = Set.of(overlay.self().id());
    ListMultimap<Peer, Offer> byHeir = ArrayListMultimap.create();
    for (Offer offer : everything(key -> overlay.isHome(key.id()))) {
      overlay.closest(offer.key().id(), self).ifPresent(heir -> byHeir.put(heir, offer));
    }
    List<Callable<Boolean>> tasks =
        byHeir.keySet().stream()
            .<Callable<Boolean>>map(heir -> () -> send(heir, byHeir.get(heir), true, false))
            .toList();
    try {
      workers.errands().invokeAll(tasks, LEAVING.toMillis(), MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void schedule() {
    if (arrived.isEmpty() && departed.isEmpty() && !workers.timer().isShutdown()) {
      workers
          .timer()
          .schedule(() -> workers.errands().execute(this::reconcile), SETTLE_MILLIS, MILLISECONDS);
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
      send(
          home,
          byHome.get(home),
          false,
          newcomers.containsKey(home.id()) && offers.size() < MAX_OBJECTS);
    }
  }

  /** Directories first, so that a home knows the other holders before it decides to take a copy. */
  private List<Offer> everything(Predicate<ObjectKey> listed) {
    Stream<Offer> held =
        machine.store().sharedMostUsed(MAX_OBJECTS).stream()
            .flatMap(entry -> announcer.offersOf(entry).stream());
    return Stream.concat(directories.export(listed, MAX_OBJECTS).stream(), held).toList();
  }

  private Optional<Peer> locate(Offer offer) {
    return link.homeOf(offer.key()).filter(home -> !link.isSelf(home) || offer.holders().isEmpty());
  }

  private boolean send(Peer home, List<Offer> offers, boolean leaving, boolean complete) {
    try {
      for (List<Offer> batch : Lists.partition(offers, Offers.MAX_OFFERS)) {
        link.call(home, Op.OFFER, new Offers(batch, leaving, false), link.budget());
      }
      if (complete) {
        link.call(home, Op.OFFER, new Offers(List.of(), false, true), link.budget());
      }
      return true;
    } catch (IOException e) {
      LOG.debug("Member {} did not take a hand-over: {}", home.id(), e.toString());
      return false;
    }
  }
}
