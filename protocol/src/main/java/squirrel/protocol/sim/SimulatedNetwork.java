package squirrel.protocol.sim;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Absence;
import squirrel.protocol.ring.Delivery;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.ring.RingMessage;
import squirrel.protocol.ring.RingTransport;
import squirrel.protocol.ring.Timeline;

/**
 * Hosts scattered over a plane, whose distances are their delays. They can crash, freeze, move, sit
 * behind a firewall or be cut off from each other. The same seed gives the same run.
 */
public final class SimulatedNetwork {
  private static final long BASE_MICROS = 100;
  private static final long ACROSS_MICROS = 5_000;

  private final SimulatedClock clock = new SimulatedClock();
  private final Map<String, SimulatedHost> listeners = new HashMap<>();
  private final SplittableRandom random;
  private BiPredicate<NodeId, NodeId> passes = (from, to) -> true;
  private long queries;

  public SimulatedNetwork(long seed) {
    random = new SplittableRandom(seed);
  }

  public SimulatedClock clock() {
    return clock;
  }

  /** How many queries have been sent. */
  public long queries() {
    return queries;
  }

  /** Says who can call whom from now on; the calls of others are dropped without a word. */
  public void filter(BiPredicate<NodeId, NodeId> passes) {
    this.passes = passes;
  }

  /** Adds a host, which refuses calls until it is given a responder. */
  public SimulatedHost add(Peer peer) {
    SimulatedHost host = new SimulatedHost(peer);
    listeners.put(peer.host(), host);
    return host;
  }

  /** One machine: the transport and the timeline of the node on it. */
  public final class SimulatedHost implements RingTransport, Timeline {
    private final double x = random.nextDouble();
    private final double y = random.nextDouble();
    private final List<Runnable> postponed = new ArrayList<>();
    private Peer peer;
    private @Nullable Responder responder;
    private boolean frozen;
    private boolean crashed;

    private SimulatedHost(Peer peer) {
      this.peer = peer;
    }

    public Peer peer() {
      return peer;
    }

    public void listen(Responder responder) {
      this.responder = responder;
    }

    /** Ends the process: calls to it are refused, and its timers never fire. */
    public void crash() {
      crashed = true;
    }

    /** Stops the process, as sleep does: calls to it meet silence, and its timers wait. */
    public void freeze() {
      frozen = true;
    }

    public void thaw() {
      frozen = false;
      postponed.forEach(task -> runAfter(0, task));
      postponed.clear();
    }

    public void moveTo(String host) {
      listeners.remove(peer.host());
      peer = new Peer(peer.id(), host, peer.port());
      listeners.put(host, this);
    }

    public long delayMicros(SimulatedHost other) {
      return BASE_MICROS
          + (long)
              (ACROSS_MICROS
                  * Math.sqrt((x - other.x) * (x - other.x) + (y - other.y) * (y - other.y)));
    }

    @Override
    public long now() {
      return clock.micros() / 1000;
    }

    @Override
    public void after(long millis, Runnable task) {
      runAfter(millis * 1000, task);
    }

    @Override
    public void ask(
        Peer to, RingMessage.Query query, long patienceMillis, Consumer<Delivery> then) {
      queries++;
      SimulatedHost target = listeners.get(to.host());
      if (target == null) {
        after(patienceMillis, () -> then.accept(new Delivery.Undelivered(Absence.SILENT)));
      } else {
        Flight flight = new Flight(this, target, to, patienceMillis, then);
        clock.afterMicros(delayMicros(target), () -> flight.arrive(query));
      }
    }

    private void runAfter(long micros, Runnable task) {
      clock.afterMicros(
          micros,
          () -> {
            if (frozen) {
              postponed.add(task);
            } else if (!crashed) {
              task.run();
            }
          });
    }
  }

  /** One query on its way. */
  private final class Flight {
    private final SimulatedHost from;
    private final SimulatedHost target;
    private final Peer to;
    private final long patienceMillis;
    private final Consumer<Delivery> then;
    private final long sent = clock.micros();
    private boolean ended;

    Flight(
        SimulatedHost from,
        SimulatedHost target,
        Peer to,
        long patienceMillis,
        Consumer<Delivery> then) {
      this.from = from;
      this.target = target;
      this.to = to;
      this.patienceMillis = patienceMillis;
      this.then = then;
    }

    void arrive(RingMessage.Query query) {
      RingTransport.Responder responder = target.responder;
      if (!failed() && responder != null) {
        responder.answer(from.peer, query, this::reply);
        watch();
      }
    }

    private void reply(RingMessage.Verdict verdict) {
      if (!failed()) {
        long back = target.delayMicros(from);
        end(back, new Delivery.Delivered(verdict, clock.micros() + back - sent));
      }
    }

    /** Stands for the pings with which a real caller tells a slow peer from a silent one. */
    private void watch() {
      if (!ended && !failed()) {
        clock.afterMicros(patienceMillis * 1000, this::watch);
      }
    }

    private boolean failed() {
      if (!passes.test(from.peer.id(), target.peer.id()) || (target.frozen && !target.crashed)) {
        end(patienceMillis * 1000, new Delivery.Undelivered(Absence.SILENT));
      } else if (target.crashed || target.responder == null || target.peer.port() != to.port()) {
        end(target.delayMicros(from), new Delivery.Undelivered(Absence.CLOSED));
      } else if (!target.peer.id().equals(to.id())) {
        end(target.delayMicros(from), new Delivery.Undelivered(Absence.UNPROVEN));
      }
      return ended;
    }

    private void end(long afterMicros, Delivery delivery) {
      if (!ended) {
        ended = true;
        from.runAfter(afterMicros, () -> then.accept(delivery));
      }
    }
  }
}
