package squirrel.protocol.scheme;

import java.util.ArrayList;
import java.util.List;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/**
 * The optimistic delegates of one object: members that are getting it now, and from whom.
 *
 * <p>They form a forest, so that no two wait on each other: a member that others may be waiting on
 * is only ever sent to members that wait on nobody.
 */
final class Downloads {
  /** A member that never reports back is forgotten after this long. */
  static final long PATIENCE_MILLIS = 15 * 60_000;

  /** Past this many, newcomers are still served but nobody is sent on to them. */
  static final int LIMIT = 128;

  /** With no sources, the member is fetching from the origin. */
  private record Download(Peer peer, List<Peer> sources, long since, boolean offered) {}

  private final List<Download> running = new ArrayList<>(0);

  void start(Peer peer, List<Peer> sources, long now) {
    if (running.size() < LIMIT) {
      running.add(new Download(peer, sources, now, true));
    }
  }

  void end(NodeId member) {
    running.removeIf(download -> download.peer.id().equals(member));
  }

  /** Stops offering a member. It may well go on downloading, so whom it waits on is remembered. */
  void passOver(NodeId member) {
    running.replaceAll(
        download ->
            download.peer.id().equals(member)
                ? new Download(download.peer, download.sources, download.since, false)
                : download);
  }

  void expire(long now) {
    running.removeIf(download -> now - download.since >= PATIENCE_MILLIS);
  }

  boolean isEmpty() {
    return running.isEmpty();
  }

  /** Those that began at or after a time, and that this requester can safely wait on. */
  List<Peer> joinable(Ask ask, long notBefore) {
    if (running.isEmpty()) {
      return List.of();
    }
    // A retry comes in mid-download, when followers may have outlived their entries here.
    boolean awaited = !ask.tried().isEmpty() || isSource(ask.requester().id());
    return running.stream()
        .filter(download -> download.offered && download.since >= notBefore)
        .filter(download -> !awaited || download.sources.isEmpty())
        .map(Download::peer)
        .toList();
  }

  /** How many downloads were sent to this member as their first choice. */
  int followers(Peer peer) {
    int count = 0;
    for (Download download : running) {
      if (!download.sources.isEmpty() && download.sources.get(0).id().equals(peer.id())) {
        count++;
      }
    }
    return count;
  }

  private boolean isSource(NodeId member) {
    return running.stream()
        .flatMap(download -> download.sources.stream())
        .anyMatch(source -> source.id().equals(member));
  }
}
