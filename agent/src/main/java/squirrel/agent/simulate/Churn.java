package squirrel.agent.simulate;

/**
 * How nodes come and go: each by itself, after exponentially distributed times.
 *
 * @param graceful the share of departures that hand objects and directories on
 * @param wakes whether a request brings an absent node back, as in a log; otherwise it is not made
 */
public record Churn(
    double meanOnlineMillis, double meanOfflineMillis, double graceful, boolean wakes) {
  /** About how many arrivals and departures this many nodes have in this time. */
  public double events(int nodes, long millis) {
    return 2.0 * nodes * (double) millis / (meanOnlineMillis + meanOfflineMillis);
  }
}
