package squirrel.agent.estimate;

/**
 * The fluid model with the extensions of sections 4.2 to 4.4.
 *
 * @param objects how many there are; beyond alpha and gamma it only matters under Zipf's law
 * @param zipf the skew of popularity, from 0 (none) to below 1
 * @param uncacheable the share of requests that no cache may answer
 */
public record Scenario(FluidModel model, double objects, double zipf, double uncacheable) {
  /** Each popularity class has twice the objects of the one before. */
  private static final int CLASS_GROWTH = 2;

  /** The chance that a request, cacheable or not, is answered by the group. */
  public double hitProbability() {
    return (1 - uncacheable) * cacheableHitProbability();
  }

  /** The chance that a cacheable request is answered by the group (equation 18). */
  public double cacheableHitProbability() {
    FluidModel cacheable = model.scaled(1 - uncacheable);
    if (zipf == 0) {
      return cacheable.hitProbability();
    }
    double hits = 0;
    double from = 0;
    for (double rank = 1; from < 1; rank *= CLASS_GROWTH) {
      double to = Math.min(1, rank / objects);
      double requests = Math.pow(to, 1 - zipf) - Math.pow(from, 1 - zipf);
      if (requests > 0) {
        hits += requests * cacheable.scaled(requests / (to - from)).hitProbability();
      }
      from = to;
    }
    return hits;
  }

  /** The share of waiting that a hit probability saves, given the LAN's and the origin's delay. */
  public static double latencySaved(double hitProbability, double internal, double external) {
    return hitProbability * external / (internal + external);
  }

  public Scenario with(FluidModel other) {
    return new Scenario(other, objects, zipf, uncacheable);
  }
}
