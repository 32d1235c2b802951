package squirrel.agent.workload;

import com.google.common.math.PairedStatsAccumulator;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Zipf-like popularity: the item of rank r is chosen in proportion to r to the power of -skew,
 * treated as continuous so that drawing needs no table.
 *
 * @param skew from 0 to below 1
 */
public record Zipf(int items, double skew) {
  private static final int MAX_ITEMS = 1 << 30;
  private static final double MAX_SKEW = 0.95;

  /** The distribution in which this many draws are expected to show this many distinct items. */
  public static Zipf showing(long distinct, long draws, double skew) {
    int low = (int) Math.max(1, Math.min(distinct, MAX_ITEMS));
    int high = MAX_ITEMS;
    while (low < high) {
      int middle = (low + high) >>> 1;
      // The expectation only nears its bound, so stop within half an item of it.
      if (new Zipf(middle, skew).expectedDistinct(draws) < distinct - 0.5) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return new Zipf(low, skew);
  }

  /** The slope of log count against log rank, over the items that were requested again. */
  public static double fitSkew(int[] counts) {
    int[] repeated = Arrays.stream(counts).filter(count -> count > 1).sorted().toArray();
    if (repeated.length < 2) {
      return 0;
    }
    PairedStatsAccumulator points = new PairedStatsAccumulator();
    // Ranks are sampled evenly on the logarithmic axis, or the long tail would decide alone.
    for (int rank = 1; rank <= repeated.length; rank += 1 + rank / 10) {
      points.add(Math.log(rank), Math.log(repeated[repeated.length - rank]));
    }
    return Math.max(0, Math.min(MAX_SKEW, -points.leastSquaresFit().slope()));
  }

  /** An item's number, from 0 for the most popular. */
  public int draw(SplittableRandom random) {
    double rank = Math.pow(1 + random.nextDouble() * mass(items), 1 / (1 - skew));
    return (int) Math.min(items - 1, rank - 1);
  }

  private double expectedDistinct(long draws) {
    double distinct = 0;
    for (long from = 0, to; from < items; from = to) {
      to = Math.min(items, from + 1 + from / 20);
      double each = (mass(to) - mass(from)) / mass(items) / (double) (to - from);
      distinct += (double) (to - from) * -Math.expm1(-each * (double) draws);
    }
    return distinct;
  }

  private double mass(long first) {
    return Math.pow(first + 1.0, 1 - skew) - 1;
  }
}
