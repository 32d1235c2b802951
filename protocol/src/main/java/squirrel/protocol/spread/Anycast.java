package squirrel.protocol.spread;

import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/**
 * The requester's half of anycast: the home names holders that are not busy, and it picks a near
 * one.
 */
public final class Anycast {
  /** Round trips in one band count as equal, so that on a LAN the home's order, by load, stands. */
  private static final long BAND_MILLIS = 5;

  private Anycast() {}

  /** The holders, nearest first. One whose round trip was never measured counts as near. */
  public static List<Peer> nearestFirst(
      List<Peer> holders, Function<NodeId, Optional<Duration>> roundTrip) {
    // Read once: a measurement may change in the middle of a sort.
    Map<Peer, Long> bands = new HashMap<>();
    for (Peer peer : holders) {
      bands.put(peer, roundTrip.apply(peer.id()).orElse(Duration.ZERO).toMillis() / BAND_MILLIS);
    }
    return holders.stream()
        .sorted(Comparator.comparing(peer -> bands.getOrDefault(peer, 0L)))
        .toList();
  }
}
