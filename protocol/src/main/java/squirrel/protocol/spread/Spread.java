package squirrel.protocol.spread;

/**
 * Which techniques are on.
 *
 * @param shedRate requests a second for one object that a node serves before it sheds them
 * @param moduloRadius hops between copies along a route; 0 is off
 * @param lookaround how many levels of neighbours' digests are kept; 0 is off
 * @param preloadBudget the most bytes preloaded for one page
 */
public record Spread(
    boolean shedding,
    int shedRate,
    int moduloRadius,
    int lookaround,
    boolean anycast,
    boolean invalidation,
    boolean chunking,
    boolean missAvoidance,
    boolean preload,
    long preloadBudget) {

  /** The plain schemes. */
  public static final Spread OFF =
      new Spread(false, 4, 0, 0, false, false, false, false, false, 8L << 20);

  /** Whether a home has any use for knowing who holds its objects. */
  boolean tracksHolders() {
    return shedding || moduloRadius > 0 || anycast || invalidation || chunking;
  }
}
