package squirrel.protocol.spread;

import java.util.Collection;
import java.util.List;
import java.util.stream.IntStream;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/**
 * A stretch of the ring, clockwise from {@code first} up to but not including {@code end}.
 *
 * <p>A home's list of holders is lost with the home, so a message that must reach every holder goes
 * to every member instead: each splits its arc among the members that it knows in it. As everybody
 * knows the next member, all are reached, once each, in a logarithmic number of steps.
 */
public record Arc(Peer first, NodeId end) {
  /**
   * The arcs that a member passes a message on to. Whoever starts gives its own id as the end. If
   * one does not answer, split up to that arc's end again, among the known members that are in it.
   */
  public static List<Arc> split(NodeId self, NodeId end, Collection<Peer> known) {
    List<Peer> inside =
        known.stream()
            .filter(peer -> !peer.id().equals(self))
            .filter(peer -> end.equals(self) || self.compareClockwise(peer.id(), end) < 0)
            .distinct()
            .sorted((a, b) -> self.compareClockwise(a.id(), b.id()))
            .toList();
    return IntStream.range(0, inside.size())
        .mapToObj(i -> new Arc(inside.get(i), i + 1 < inside.size() ? inside.get(i + 1).id() : end))
        .toList();
  }
}
