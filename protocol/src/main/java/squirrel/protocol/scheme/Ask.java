package squirrel.protocol.scheme;

import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/**
 * A member's request to an object's home.
 *
 * @param callable whether others can call the requester, so that it can be a delegate
 * @param homeMayFetch whether the URL was given, and its site is on the home's list
 * @param heldVersion the version of the requester's stale copy, if it has one
 * @param mustValidate whether only an answer confirmed by the origin from now on will do
 * @param tried delegates that have already failed this request
 */
public record Ask(
    Peer requester,
    boolean callable,
    boolean homeMayFetch,
    @Nullable String heldVersion,
    boolean mustValidate,
    Set<NodeId> tried) {

  /** The same request again, after one more delegate has failed it. */
  public Ask after(NodeId failed) {
    Set<NodeId> all = new HashSet<>(tried);
    all.add(failed);
    return new Ask(requester, callable, homeMayFetch, heldVersion, mustValidate, all);
  }
}
