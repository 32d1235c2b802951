package squirrel.agent.simulate;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import squirrel.agent.workload.Revision;

/**
 * What all the runs of one comparison have in common.
 *
 * @param nodes clients share nodes if they are more, and the other nodes are idle if they are fewer
 * @param ttl how long a response stays fresh where its headers are not known; null: for ever
 * @param clientCaches false when a node keeps only what it is the home of, and only while online
 */
public record Conditions(
    int nodes,
    @Nullable Duration ttl,
    @Nullable Churn churn,
    boolean clientCaches,
    boolean routeCache,
    long seed) {

  /** Nodes that stay, with nothing expiring. */
  public static Conditions steady(int nodes) {
    return new Conditions(nodes, null, null, true, true, 1);
  }

  long freshUntil(Revision revision, long now) {
    if (revision.lifetimeMillis() != Revision.UNKNOWN_LIFETIME) {
      return now + revision.lifetimeMillis();
    }
    return ttl == null ? Long.MAX_VALUE : now + ttl.toMillis();
  }
}
