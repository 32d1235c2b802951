package squirrel.agent.share.wire;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import java.util.Set;
import squirrel.protocol.id.NodeId;

/**
 * A request to an object's home.
 *
 * @param tried holders that have already failed this request
 */
public record Asking(Want want, Set<NodeId> tried) {
  private static final int MAX_TRIED = 64;

  public Asking {
    requireNonNull(want, "want");
    tried = Set.copyOf(tried);
    checkArgument(tried.size() <= MAX_TRIED, "too many tried members");
  }
}
