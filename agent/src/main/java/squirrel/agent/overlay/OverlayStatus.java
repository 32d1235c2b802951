package squirrel.agent.overlay;

import java.util.List;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;

/**
 * The ring as {@code status} shows it.
 *
 * @param peers the live peers: the leaf set and the routing table
 * @param unreachable peers that did not answer and have not said farewell
 * @param declinedCalls incoming calls that were malformed or over a limit
 * @param problem the likely cause of trouble and what to do about it, in a sentence or two
 */
public record OverlayStatus(
    NodeId nodeId,
    List<String> addresses,
    int port,
    boolean callable,
    List<LivePeer> peers,
    List<NodeId> leafSet,
    int tableEntries,
    int connections,
    List<UnreachablePeer> unreachable,
    long declinedCalls,
    @Nullable String problem) {

  /** A peer that has answered, with its measured round trip. */
  public record LivePeer(
      NodeId id, String host, int port, double roundTripMs, @Nullable String name) {
    public LivePeer(NodeId id, String host, int port, double roundTripMs) {
      this(id, host, port, roundTripMs, null);
    }

    public LivePeer named(@Nullable String other) {
      return new LivePeer(id, host, port, roundTripMs, other);
    }
  }

  /**
   * A peer that has not.
   *
   * @param why {@code silent}, {@code closed}, {@code unproven} or {@code declined}
   * @param announced whether mDNS announces it though it has never been reached
   */
  public record UnreachablePeer(NodeId id, String host, int port, String why, boolean announced) {}
}
