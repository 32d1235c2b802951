package squirrel.protocol.spread;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.Lists;
import java.util.List;
import squirrel.protocol.ring.Peer;

/**
 * A subtree of an object's holders. A message to them all goes to the root with the list of those
 * below, which the root splits again. If a root does not answer, its sender splits its list
 * instead.
 */
public record HolderTree(Peer root, List<Peer> below) {
  private static final int FAN_OUT = 8;

  /** The longest list that a member may be asked to pass a message on to. */
  public static final int MAX_BELOW = Crowd.MAX_HOLDERS;

  public HolderTree {
    checkArgument(below.size() <= MAX_BELOW, "a holder tree has at most %s members", MAX_BELOW);
    below = List.copyOf(below);
  }

  /** Splits holders into at most eight subtrees of about one size. */
  public static List<HolderTree> split(List<Peer> holders) {
    int each = Math.max(1, (holders.size() + FAN_OUT - 1) / FAN_OUT);
    return Lists.partition(holders, each).stream()
        .map(part -> new HolderTree(part.get(0), part.subList(1, part.size())))
        .toList();
  }
}
