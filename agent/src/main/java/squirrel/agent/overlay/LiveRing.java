package squirrel.agent.overlay;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Absence;
import squirrel.protocol.ring.LeafSet;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.ring.RingNode;
import squirrel.protocol.ring.RingTransport;
import squirrel.protocol.ring.RingView;
import squirrel.protocol.ring.Timeline;

/**
 * Runs the single-threaded {@link RingNode} among real threads: one lock for changes, and a
 * snapshot that readers take without it.
 */
final class LiveRing implements Timeline, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(LiveRing.class);

  private final ScheduledExecutorService timers = Threads.serial("ring");
  private final ScheduledExecutorService events = Threads.serial("ring-events");

  /**
   * Saying that a member has left makes its neighbours forget what it holds, and offer all of
   * theirs again.
   */
  private static final long PAUSE_MILLIS = 3_000;

  /** The neighbours that are silent, each with a token of this spell of silence. */
  private final Map<Peer, Object> pausing = new HashMap<>();

  private final RingListener listener;
  private final RingNode node;
  private volatile RingView view;
  private volatile boolean callable = true;

  /** {@code transport} is given the executor on which it must report. */
  LiveRing(
      NodeId self,
      Function<Executor, RingTransport> transport,
      LongSupplier hopPatienceMillis,
      RingListener listener) {
    this.listener = listener;
    view = RingView.of(self, List.of());
    node =
        new RingNode(
            view, transport.apply(task -> after(0, task)), this, hopPatienceMillis, this::publish);
  }

  RingView view() {
    return view;
  }

  boolean callable() {
    return callable;
  }

  /** Runs {@code action}, which must not block, with the node to itself. */
  synchronized void update(Consumer<RingNode> action) {
    action.accept(node);
  }

  synchronized <T> T read(Function<RingNode, T> question) {
    return question.apply(node);
  }

  /** Whether {@code peer} was last found silent at that address, and has not answered since. */
  boolean isSilent(Peer peer) {
    return view.get(peer.id()) == null
        && read(RingNode::absentees).stream()
            .anyMatch(absent -> absent.why() == Absence.SILENT && absent.peer().equals(peer));
  }

  @Override
  public long now() {
    return NANOSECONDS.toMillis(System.nanoTime());
  }

  @Override
  public void after(long millis, Runnable task) {
    Threads.schedule(timers, millis, () -> update(unused -> task.run()));
  }

  @Override
  public void close() {
    timers.shutdownNow();
    events.shutdownNow();
  }

  private void publish() {
    LeafSet before = view.leaves();
    view = node.view();
    callable = node.callable();
    LeafSet after = view.leaves();
    for (Peer peer : before.members()) {
      if (after.get(peer.id()) == null) {
        if (isSilent(peer)) {
          Object spell = new Object();
          pausing.put(peer, spell);
          after(
              PAUSE_MILLIS,
              () -> {
                if (pausing.remove(peer, spell)) {
                  tellLeft(peer);
                }
              });
        } else {
          tellLeft(peer);
        }
      }
    }
    for (Peer peer : after.members()) {
      if (pausing.remove(peer) != null) {
        Threads.schedule(events, 0, () -> listener.paused(peer));
      } else if (!peer.equals(before.get(peer.id()))) {
        pausing.keySet().removeIf(elsewhere -> elsewhere.id().equals(peer.id()));
        LOG.info("Peer {} joined the leaf set", peer);
        Threads.schedule(events, 0, () -> listener.joined(peer));
      }
    }
  }

  private void tellLeft(Peer peer) {
    LOG.info("Peer {} left the leaf set", peer);
    Threads.schedule(events, 0, () -> listener.left(peer.id()));
  }
}
