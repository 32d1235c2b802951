package squirrel.protocol.ring;

import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import squirrel.protocol.id.NodeId;

/**
 * Keeps a node's view true. It has one tool, the greeting: a peer enters the view by answering one,
 * leaves it by failing to, and each greeting and answer names further peers to greet.
 */
final class Membership {
  /**
   * How long a greeted peer may be silent. Nobody waits for this, so it allows for a busy laptop.
   */
  private static final long PATIENCE_MILLIS = 3_000;

  /** Gathers the losses of one moment into one round of greetings. */
  private static final long REPAIR_DELAY_MILLIS = 100;

  private static final long SETTLE_DELAY_MILLIS = 500;

  /** How soon a peer that failed is tried again on the word of others, and on its own. */
  private static final long RUMOUR_PAUSE_MILLIS = 5_000;

  private static final long CALLBACK_PAUSE_MILLIS = 250;

  private final RingTransport transport;
  private final LongSupplier hopPatienceMillis;
  private final Runnable changed;
  private final Absentees absentees;
  private final Rumours rumours;
  private final Reachability reachability;
  private final RoundTrips roundTrips = new RoundTrips();
  private final Set<Peer> greeting = new LinkedHashSet<>();
  private final Set<NodeId> checked = new HashSet<>();
  private final Debounce forgetChecks;
  private final Debounce repairRound;
  private final Debounce lateRound;
  private final Debounce settleRound;
  private RingView view;
  private int gains;
  private boolean stopped;

  Membership(
      RingView view,
      RingTransport transport,
      Timeline timeline,
      LongSupplier hopPatienceMillis,
      Runnable changed) {
    this.hopPatienceMillis = hopPatienceMillis;
    this.view = view;
    this.transport = transport;
    this.changed = changed;
    absentees = new Absentees(view.self(), timeline, this::greet);
    rumours = new Rumours(view.self());
    reachability = new Reachability(timeline, this::greetLeaves, changed);
    forgetChecks = new Debounce(timeline, PATIENCE_MILLIS, checked::clear);
    repairRound = new Debounce(timeline, REPAIR_DELAY_MILLIS, this::greetLeaves);
    lateRound = new Debounce(timeline, 2 * PATIENCE_MILLIS, this::greetLeaves);
    settleRound = new Debounce(timeline, SETTLE_DELAY_MILLIS, this::settle);
  }

  RingView view() {
    return view;
  }

  Absentees absentees() {
    return absentees;
  }

  RoundTrips roundTrips() {
    return roundTrips;
  }

  boolean callable() {
    return reachability.callable();
  }

  /**
   * Whoever has asked for more patience with lookups has slow peers, and a greeting must not drop
   * them sooner.
   */
  long patienceMillis() {
    return Math.max(PATIENCE_MILLIS, 2 * hopPatienceMillis.getAsLong());
  }

  boolean stopped() {
    return stopped;
  }

  void stop() {
    stopped = true;
  }

  RingMessage.Welcome answer(Peer from, RingMessage.Greeting hello) {
    heardFrom(from);
    for (NodeId id : hello.lost()) {
      Peer held = view.get(id);
      // Each greeting carries such news in turn, so checking every time would never end.
      if (held != null && checked.add(id)) {
        forgetChecks.request();
        greet(held);
      }
    }
    hear(hello.leaves());
    return new RingMessage.Welcome(view.usefulTo(from.id()), view.get(from.id()) != null);
  }

  /**
   * A call from {@code peer} shows that it is alive; calling back shows whether it can be called.
   */
  void heardFrom(Peer peer) {
    Peer held = view.get(peer.id());
    if (held != null) {
      reachability.note(peer.id(), true, view);
    }
    boolean news =
        held != null ? !held.equals(peer) : view.wants(peer.id()) || absentees.contains(peer.id());
    if (news && !absentees.failedWithin(peer, CALLBACK_PAUSE_MILLIS)) {
      greetSoon(peer, Absentees.Tie.CLAIMED);
    }
  }

  /** Takes others' word for nothing: the peers that would be of use are greeted. */
  void hear(List<Peer> peers) {
    for (Peer peer : peers) {
      if (view.wants(peer.id()) && !absentees.failedWithin(peer, RUMOUR_PAUSE_MILLIS)) {
        rumours.add(peer);
      }
    }
    rumours.take(view, greeting).forEach(this::greet);
  }

  /** Greets {@code peer} ahead of the rumours, unless a crowd arrives at once. */
  void greetSoon(Peer peer, Absentees.Tie tie) {
    if (greeting.size() < 2 * Rumours.PROBES_AT_ONCE) {
      greet(peer, tie, welcome -> {});
    } else {
      rumours.add(peer);
    }
  }

  void greetLeaves() {
    view.leaves().members().forEach(this::greet);
  }

  void greet(Peer peer) {
    greet(peer, Absentees.Tie.CLAIMED, welcome -> {});
  }

  void greet(Peer peer, Absentees.Tie tie, Consumer<RingMessage.Welcome> then) {
    if (stopped || peer.id().equals(view.self()) || !greeting.add(peer)) {
      return;
    }
    LeafSet told = view.leaves();
    transport.ask(
        peer,
        new RingMessage.Greeting(told.members(), absentees.news()),
        patienceMillis(),
        delivery -> {
          greeting.remove(peer);
          if (stopped) {
            return;
          }
          if (delivery instanceof Delivery.Delivered answer
              && answer.verdict() instanceof RingMessage.Welcome welcome) {
            admit(peer, answer.roundTripMicros(), told);
            reachability.note(peer.id(), welcome.holdsYou(), view);
            hear(welcome.peers());
            then.accept(welcome);
          } else {
            lose(
                peer,
                delivery instanceof Delivery.Undelivered failure ? failure.why() : Absence.LEFT,
                tie);
            hear(List.of());
          }
        });
  }

  /** Stops routing to {@code peer} until it answers a greeting. */
  void lose(Peer peer, Absence why, Absentees.Tie tie) {
    Peer held = view.get(peer.id());
    if (held == null) {
      absentees.add(peer, why, tie);
    } else if (held.equals(peer) && why != Absence.DECLINED) {
      boolean neighbour = view.leaves().get(peer.id()) != null;
      absentees.add(peer, why, neighbour ? Absentees.Tie.NEIGHBOUR : Absentees.Tie.KNOWN);
      update(view.without(peer.id()));
      reachability.note(peer.id(), false, view);
      if (neighbour) {
        repairLeaves();
      } else {
        repairSlot(peer.id());
      }
    }
  }

  private void admit(Peer peer, long roundTripMicros, LeafSet told) {
    LeafSet before = view.leaves();
    boolean newcomer = before.get(peer.id()) == null;
    absentees.remove(peer.id());
    roundTrips.record(peer.id(), roundTripMicros);
    Peer rival = view.rivalOf(peer.id());
    update(
        rival != null && roundTrips.isNearer(peer.id(), rival.id())
            ? view.preferring(peer)
            : view.with(peer));
    roundTrips.trim(view);
    if (newcomer && view.leaves().get(peer.id()) != null) {
      gains++;
      settleRound.request();
      // Of two nodes that join beside this one at once, the later must hear of the earlier.
      if (!told.equals(before)) {
        greet(peer);
      }
    }
  }

  /**
   * Several new neighbours at once, or a first, mean that they, too, may have answered before they
   * knew their places.
   */
  private void settle() {
    if (gains > 1 || gains == view.leaves().members().size()) {
      greetLeaves();
    }
    gains = 0;
  }

  /** The edges name replacements; the round of greetings tells the others of the loss. */
  private void repairLeaves() {
    if (view.leaves().isFull()) {
      view.leaves().edges().forEach(this::greet);
    }
    repairRound.request();
    // Neighbours that have not yet noticed the same losses have no room for this node until they
    // do.
    lateRound.request();
  }

  private void repairSlot(NodeId lost) {
    List<Peer> row = view.rowOf(lost);
    if (!row.isEmpty()) {
      greet(row.get(Math.floorMod(lost.lo(), row.size())));
    }
  }

  private void update(RingView next) {
    if (!next.equals(view)) {
      view = next;
      changed.run();
    }
  }
}
