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

  /** Offers travel in the background, so one may arrive after a later version has. */
  public boolean isNewerThan(Vintage other) {
    return heldMillis < other.heldMillis && ageMillis < other.ageMillis + AGE_PRECISION;
  }
}
