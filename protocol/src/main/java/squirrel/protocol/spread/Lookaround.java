package squirrel.protocol.spread;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;
import squirrel.protocol.ring.Peer;

/**
 * What a member knows of its neighbours' holdings. Level 1 is its leaf set; level 2 adds the
 * summaries that those members have of theirs.
 */
public final class Lookaround {
  /** How often summaries are exchanged, by members that have requests to make. */
  public static final long REFRESH_MILLIS = 60_000;

  /** The most summaries that are kept. */
  public static final int MAX_NEIGHBOURS = 64;

  private static final long LIFETIME_MILLIS = 3 * REFRESH_MILLIS;

  /** A neighbour's summary, as heard at a time. */
  public record Neighbour(Peer peer, int level, Summary summary, long heard) {}

  private final Map<NodeId, Neighbour> neighbours = new Recent<>(MAX_NEIGHBOURS);

  /** Keeps a summary, unless it is hearsay about a member that gives its own. */
  public void learn(Neighbour neighbour) {
    neighbours.merge(
        neighbour.peer().id(),
        neighbour,
        (old, latest) ->
            latest.level() > old.level() && isCurrent(old, latest.heard()) ? old : latest);
  }

  /** The one neighbour worth asking before the home. If it lacks the object, go on to the home. */
  public Optional<Peer> hint(ObjectId id, long now) {
    return neighbours.values().stream()
        .filter(neighbour -> isCurrent(neighbour, now) && neighbour.summary().mayHold(id))
        .min(Comparator.comparingInt(Neighbour::level))
        .map(Neighbour::peer);
  }

  /** The summaries to pass on to a member that looks two levels out. */
  public List<Neighbour> firstLevel(long now) {
    return neighbours.values().stream()
        .filter(neighbour -> neighbour.level() == 1 && isCurrent(neighbour, now))
        .toList();
  }

  public void forget(NodeId member) {
    neighbours.remove(member);
  }

  private static boolean isCurrent(Neighbour neighbour, long now) {
    return now - neighbour.heard() < LIFETIME_MILLIS;
  }
}
