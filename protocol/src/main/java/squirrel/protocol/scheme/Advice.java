package squirrel.protocol.scheme;

import java.util.List;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.ring.Peer;

/**
 * A home's answer to an {@link Ask}. The letters name the cases in figure 2 of Iyer, Rowstron and
 * Druschel, "Squirrel: a decentralized peer-to-peer web cache".
 *
 * <p>After {@link FetchYourself} or {@link Delegate} the requester is an optimistic delegate, and
 * owes the home a {@link Home#report} or a {@link Home#withdraw}.
 */
public sealed interface Advice {
  /** The home sends its own fresh copy. */
  record Serve() implements Advice {}

  /** The requester's copy is current, and fresh for this much longer (b). */
  record NotModified(long remainingMillis) implements Advice {}

  /** The home fetches or revalidates the object, and sends it. */
  record Fetch() implements Advice {}

  /** The requester goes to the origin itself (a, d). */
  record FetchYourself() implements Advice {}

  /**
   * The requester gets the object from another member (c, e).
   *
   * @param peers whom to try, best first; never empty
   * @param version what they hold, or null while they are still downloading it
   * @param revalidate whether the delegate must first check its copy with the origin (e)
   * @param remainingMillis how much longer the home knows that version to be fresh
   */
  record Delegate(
      List<Peer> peers, @Nullable String version, boolean revalidate, long remainingMillis)
      implements Advice {}
}
