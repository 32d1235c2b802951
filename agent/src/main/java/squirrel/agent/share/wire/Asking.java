package squirrel.agent.share.wire;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Set;
import squirrel.agent.overlay.Route;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/**
 * A request to an object's home.
 *
 * @param tried holders that have already failed this request
 * @param via the nodes between the requester and the home, in the order of the route
 */
public record Asking(Want want, Set<NodeId> tried, List<Peer> via) {
  private static final int MAX_VIA = 32;
  private static final int MAX_TRIED = 64;

  public Asking {
    requireNonNull(want, "want");
    tried = Set.copyOf(tried);
    checkArgument(tried.size() <= MAX_TRIED, "too many tried members");
    via = List.copyOf(requireNonNullElse(via, List.of()));
    checkArgument(via.size() <= MAX_VIA, "the route is too long");
  }

  public Asking(Want want, Set<NodeId> tried) {
    this(want, tried, List.of());
  }

  /** A request at the end of a route. */
  public static Asking along(Route route, Want want, Set<NodeId> tried) {
    return new Asking(
        want,
        tried,
        route.path().stream().filter(hop -> !hop.equals(route.home())).limit(MAX_VIA).toList());
  }
}
