package squirrel.protocol.spread;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Notices a page that the group has not seen, so that its remaining objects go straight to the
 * origin. The caller still offers them to the group afterwards.
 *
 * @param <P> what names a page; it never leaves this member
 */
public final class MissAvoidance<P> {
  /** Misses, with no hit, after which a page counts as new to the group. */
  static final int MISSES = 3;

  /** How long one load of a page is taken to last. */
  static final long LOAD_MILLIS = 10_000;

  private static final class Load {
    final Rate misses = new Rate(LOAD_MILLIS);
    final Rate hits = new Rate(LOAD_MILLIS);
  }

  private final Map<P, Load> pages = new Recent<>(64);

  /** Whether to skip the lookup. A request without a page is always looked up. */
  public boolean skips(@Nullable P page, long now) {
    Load load = page == null ? null : pages.get(page);
    return load != null && load.hits.count(now) == 0 && load.misses.count(now) >= MISSES;
  }

  /** Records a lookup; {@code hit} if the group had the object, or was already getting it. */
  public void lookedUp(@Nullable P page, boolean hit, long now) {
    if (page != null) {
      Load load = pages.computeIfAbsent(page, unused -> new Load());
      (hit ? load.hits : load.misses).add(now);
    }
  }
}
