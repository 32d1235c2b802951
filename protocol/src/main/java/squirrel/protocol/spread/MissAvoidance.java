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
    final Rate scouts = new Rate(LOAD_MILLIS);
    final Rate misses = new Rate(LOAD_MILLIS);
    final Rate hits = new Rate(LOAD_MILLIS);
  }

  private final Map<P, Load> pages = new Recent<>(64);

  /** Whether to skip the lookup. A request without a page is always looked up. */
  public boolean skips(@Nullable P page, long now) {
    Load load = page == null ? null : pages.get(page);
    return load != null && load.hits.count(now) == 0 && load.misses.count(now) >= MISSES;
  }

  /**
   * Whether a new request should wait for the answers to its page's first lookups; if not, it may
   * be one of them. A browser asks for a whole page before any answer has come.
   */
  public boolean holdsBack(P page, long now) {
    return load(page).scouts.add(now) > MISSES && isUndecided(page, now);
  }

  /** Whether a page has had neither a hit nor all of its misses. */
  public boolean isUndecided(P page, long now) {
    return load(page).hits.count(now) == 0 && !skips(page, now);
  }

  /** Records a lookup; {@code hit} if the group had the object, or was already getting it. */
  public void lookedUp(@Nullable P page, boolean hit, long now) {
    if (page != null) {
      Load load = load(page);
      (hit ? load.hits : load.misses).add(now);
    }
  }

  private Load load(P page) {
    return pages.computeIfAbsent(page, unused -> new Load());
  }
}
