package squirrel.protocol.spread;

import java.util.Map;
import squirrel.protocol.id.NodeId;

/** Bounds the invalidations that a member acts on, since each may cost the group a fetch. */
public final class InvalidationLimit {
  /** Invalidations in ten seconds from one sender. */
  public static final int PER_SENDER = 100;

  /** Invalidations in ten seconds from all senders, as one person can make many identities. */
  public static final int IN_ALL = 500;

  private static final long WINDOW_MILLIS = 10_000;

  private final Map<NodeId, Rate> senders = new Recent<>(1024);
  private final Rate all = new Rate(WINDOW_MILLIS);

  public boolean admits(NodeId sender, long now) {
    return senders.computeIfAbsent(sender, unused -> new Rate(WINDOW_MILLIS)).add(now) <= PER_SENDER
        && all.add(now) <= IN_ALL;
  }
}
