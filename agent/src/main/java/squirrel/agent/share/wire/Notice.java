package squirrel.agent.share.wire;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import java.util.List;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.spread.HolderTree;

/**
 * A {@link Drop} that the receiver passes on.
 *
 * @param below holders to pass it to
 * @param end if given, it goes to every member between the receiver and this id
 */
public record Notice(Drop drop, List<Peer> below, @Nullable NodeId end) {
  public Notice {
    requireNonNull(drop, "drop");
    below = List.copyOf(below);
    checkArgument(below.size() <= HolderTree.MAX_BELOW, "too many holders");
  }
}
