package squirrel.protocol.spread;

import java.util.List;
import squirrel.protocol.ring.Peer;

/**
 * How a home spreads one request that it could serve itself.
 *
 * @param sources where the requester should get the object, best first; empty: from the home
 * @param keepers members that should take a copy for the group, from the same sources
 */
public record Placement(List<Peer> sources, List<Peer> keepers) {
  static final Placement AT_HOME = new Placement(List.of(), List.of());
}
