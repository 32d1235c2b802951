package squirrel.protocol.ring;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.EvictingQueue;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;

/**
 * One Pastry node. Not thread-safe: its owner makes one call at a time, counting the callbacks of
 * its transport and timeline.
 */
public final class RingNode implements RingTransport.Responder {
  /**
   * How often an idle node checks its successor, one other neighbour and one entry of its table.
   */
  public static final long TICK_MILLIS = 10_000;

  private static final int MAX_CONTACTS = 8;

  private final Membership membership;
  private final Router router;
  private final RingTransport transport;
  private final Timeline timeline;
  private final Runnable changed;

  /** Introduced nodes that may belong to a ring which this one has never met. */
  private final Queue<Peer> contacts = EvictingQueue.create(MAX_CONTACTS);

  private boolean joined;
  private int turn;

  /**
   * Makes a node that starts from {@code view}, usually an empty one.
   *
   * @param hopPatienceMillis how long the next hop of a lookup may be silent
   * @param changed runs whenever {@link #view} or {@link #callable} has changed
   */
  public RingNode(
      RingView view,
      RingTransport transport,
      Timeline timeline,
      LongSupplier hopPatienceMillis,
      Runnable changed) {
    this.transport = transport;
    this.timeline = timeline;
    this.changed = changed;
    membership = new Membership(view, transport, timeline, hopPatienceMillis, this::onChange);
    router = new Router(membership, transport, hopPatienceMillis);
    joined = view.leaves().isFull();
    turn = (int) view.self().lo();
  }

  /**
   * Starts the periodic checks, at a phase of this node's own so that a room does not tick
   * together.
   */
  public void start() {
    timeline.after(Math.floorMod(view().self().lo(), TICK_MILLIS), this::tick);
  }

  public RingView view() {
    return membership.view();
  }

  /** False behind a firewall: this node can call its neighbours but they cannot call it. */
  public boolean callable() {
    return membership.callable();
  }

  public Optional<Duration> roundTrip(NodeId peer) {
    return membership.roundTrips().get(peer);
  }

  public List<Absentees.Absentee> absentees() {
    return membership.absentees().list();
  }

  /**
   * Takes a peer from discovery. It is greeted only if the view has a place for it, so state stays
   * logarithmic.
   */
  public void introduce(Peer peer) {
    Peer held = view().get(peer.id());
    if (peer.equals(held) || peer.id().equals(view().self())) {
      return;
    }
    if (held != null || view().wants(peer.id())) {
      membership.greetSoon(peer, Absentees.Tie.KNOWN);
    }
    if (!contacts.contains(peer)) {
      contacts.add(peer);
    }
  }

  /** Notes that {@code peer} has called, for whatever purpose. */
  public void heardFrom(Peer peer) {
    membership.heardFrom(peer);
  }

  /** Greets a peer of the view that may have gone, and keeps it meanwhile. */
  public void check(NodeId id) {
    Peer held = view().get(id);
    if (held != null) {
      membership.greet(held);
    }
  }

  /** Drops a peer that failed a request. It comes back when it answers a greeting. */
  public void suspect(Peer peer, Absence why) {
    membership.lose(peer, why, Absentees.Tie.KNOWN);
  }

  /** Greets everybody again, absent or not: for a new address, or waking from sleep. */
  public void refresh() {
    view().peers().forEach(membership::greet);
    membership.absentees().retryAll();
  }

  /**
   * Finds the node closest to {@code key} that is not in {@code without}. An empty path means this
   * one.
   */
  public void lookup(
      ObjectId key, List<NodeId> without, Consumer<Optional<RingMessage.Located>> then) {
    router.route(
        new RingMessage.RouteQuery(key, List.of(), without, false),
        verdict ->
            then.accept(
                verdict instanceof RingMessage.Located located
                    ? Optional.of(located)
                    : Optional.empty()));
  }

  /** Says farewell to the whole view, and runs {@code done} when all have answered or failed to. */
  public void leave(long patienceMillis, Runnable done) {
    membership.stop();
    Set<Peer> waiting = new HashSet<>(view().peers());
    if (waiting.isEmpty()) {
      done.run();
    }
    for (Peer peer : view().peers()) {
      transport.ask(
          peer,
          new RingMessage.Farewell(),
          patienceMillis,
          delivery -> {
            if (waiting.remove(peer) && waiting.isEmpty()) {
              done.run();
            }
          });
    }
  }

  @Override
  public void answer(Peer from, RingMessage.Query query, Consumer<RingMessage.Verdict> reply) {
    if (membership.stopped()) {
      reply.accept(new RingMessage.Goodbye());
    } else if (query instanceof RingMessage.Greeting greeting) {
      reply.accept(membership.answer(from, greeting));
    } else if (query instanceof RingMessage.RouteQuery route) {
      router.route(route, reply);
    } else {
      membership.lose(
          requireNonNullElse(view().get(from.id()), from), Absence.LEFT, Absentees.Tie.CLAIMED);
      reply.accept(new RingMessage.Goodbye());
    }
  }

  /**
   * A small ring is told whole in one welcome; once the leaf set fills, the rest takes a routed
   * join.
   */
  private void onChange() {
    if (view().isEmpty()) {
      joined = false;
    } else if (!joined && view().leaves().isFull()) {
      joined = true;
      router.joinVia(inTurn(view().peers()), () -> joined = false);
    }
    changed.run();
  }

  private void tick() {
    if (membership.stopped()) {
      return;
    }
    timeline.after(TICK_MILLIS, this::tick);
    turn++;
    List<Peer> leaves = view().leaves().members();
    if (leaves.isEmpty()) {
      return;
    }
    membership.greet(leaves.get(0));
    membership.greet(inTurn(leaves));
    if (view().leaves().isFull()) {
      membership.greet(inTurn(view().tableEntries()), Absentees.Tie.CLAIMED, this::audition);
      Peer contact = contacts.poll();
      if (contact != null) {
        router.joinVia(contact, () -> {});
      }
    }
  }

  /**
   * Measures one of a table entry's peers, which takes its slot if it proves nearer than the
   * holder.
   */
  private void audition(RingMessage.Welcome welcome) {
    List<Peer> strangers =
        welcome.peers().stream()
            .filter(
                peer ->
                    view().get(peer.id()) == null && !membership.absentees().contains(peer.id()))
            .toList();
    if (!strangers.isEmpty()) {
      membership.greet(inTurn(strangers));
    }
  }

  private Peer inTurn(List<Peer> peers) {
    return peers.get(Math.floorMod(turn, peers.size()));
  }
}
