package squirrel.agent.simulate;

import java.time.Duration;
import java.util.SortedMap;
import java.util.TreeMap;

/** The load on the busiest node in each interval of a run. */
final class Peaks {
  private final long intervalMillis;
  private final long[] intervals;
  private final double[] loads;
  private final SortedMap<Integer, Long> intervalsByPeak = new TreeMap<>();
  private long current;
  private double peak;

  Peaks(int nodes, Duration interval) {
    intervalMillis = interval.toMillis();
    intervals = new long[nodes];
    loads = new double[nodes];
  }

  /** Adds to a node's load. Time must not go back. */
  void add(int node, double load, long now) {
    long interval = now / intervalMillis;
    if (interval != current) {
      close();
      current = interval;
    }
    loads[node] = load + (intervals[node] == interval ? loads[node] : 0);
    intervals[node] = interval;
    peak = Math.max(peak, loads[node]);
  }

  /** How many intervals had each peak, at the end of the run. */
  SortedMap<Integer, Long> histogram() {
    close();
    return intervalsByPeak;
  }

  int highest() {
    return histogram().isEmpty() ? 0 : intervalsByPeak.lastKey();
  }

  private void close() {
    if (peak > 0) {
      intervalsByPeak.merge((int) Math.max(1, Math.round(peak)), 1L, Long::sum);
    }
    peak = 0;
  }
}
