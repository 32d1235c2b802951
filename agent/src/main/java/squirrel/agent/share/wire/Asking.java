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
 * @param volunteers if the group has no copy at all, the requester would rather fetch it than wait
 *     for the home to connect to the origin
 */
public record Asking(Want want, Set<NodeId> tried, List<Peer> via, boolean volunteers) {
  private static final int MAX_VIA = 32;
  private static final int MAX_TRIED = 64;

  public Asking {
    requireNonNull(want, "want");
    tried = Set.copyOf(tried);
    checkArgument(tried.size() <= MAX_TRIED, "too many tried members");
    via = List.copyOf(requireNonNullElse(via, List.of()));
    checkArgument(via.size() <= MAX_VIA, "the route is too long");
  }

  public Asking(Want want, Set<NodeId> tried, List<Peer> via) {
    this(want, tried, via, false);
  }

  public Asking(Want want, Set<NodeId> tried) {
    this(want, tried, List.of());
  }

  public Asking volunteering() {
    return new Asking(want, tried, via, true);
  }

  /** A request at the end of a route. */
  public static Asking along(Route route, Want want, Set<NodeId> tried) {
    return new Asking(
        want,
        tried,
        route.path().stream().filter(hop -> !hop.equals(route.home())).limit(MAX_VIA).toList());
  }
}
