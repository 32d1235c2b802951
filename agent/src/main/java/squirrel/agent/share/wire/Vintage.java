package squirrel.agent.share.wire;

/**
 * How recent a copy is, in spans, since clocks differ.
 *
 * @param ageMillis since the origin made it
 * @param heldMillis since its holder got it
 */
public record Vintage(long ageMillis, long heldMillis) {
  /** An age rests on a Date, which has whole seconds. */
  private static final long AGE_PRECISION = 1000;

  /** An offer's spans leave out the time that it took to arrive. */
  private static final long IN_TRANSIT = 2000;

  /** Whether an offer that looks newer may only have been slow on its way. */
  public boolean isTooCloseTo(Vintage own) {
    return own.heldMillis - heldMillis < IN_TRANSIT;
  }

  /** Offers travel in the background, so one may arrive after a later version has. */
  public boolean isNewerThan(Vintage other) {
    return heldMillis < other.heldMillis && ageMillis < other.ageMillis + AGE_PRECISION;
  }
}
