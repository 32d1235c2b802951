package squirrel.protocol.ring;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import squirrel.protocol.id.NodeId;

/**
 * The measured round trip to each peer, which decides between nodes that fit the same slot of the
 * table.
 */
final class RoundTrips {
  private static final int TRIM_ABOVE = 128;

  private final Map<NodeId, Long> micros = new HashMap<>();

  /**
   * Load only ever adds to a round trip, so a low sample is believed at once and a high one slowly.
   */
  void record(NodeId peer, long sample) {
    micros.merge(peer, sample, (old, fresh) -> fresh < old ? fresh : old + (fresh - old) / 8);
  }

  Optional<Duration> get(NodeId peer) {
    return Optional.ofNullable(micros.get(peer))
        .map(value -> Duration.of(value, ChronoUnit.MICROS));
  }

  /** Asks for a clear margin, so that noise does not keep swapping two entries. */
  boolean isNearer(NodeId challenger, NodeId holder) {
    Long ours = micros.get(challenger);
    Long theirs = micros.get(holder);
    return ours != null && theirs != null && 4 * ours < 3 * theirs;
  }

  void trim(RingView view) {
    if (micros.size() > TRIM_ABOVE) {
      micros.keySet().removeIf(id -> view.get(id) == null);
    }
  }
}
