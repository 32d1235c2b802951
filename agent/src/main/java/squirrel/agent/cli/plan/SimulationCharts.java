package squirrel.agent.cli.plan;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import squirrel.agent.config.Sizes;
import squirrel.agent.report.Axis;
import squirrel.agent.report.Block;
import squirrel.agent.report.Chart;
import squirrel.agent.report.Figures;
import squirrel.agent.simulate.Result;

/** Figures 3 to 6 of the Squirrel paper, drawn for a comparison. */
final class SimulationCharts {

  private static final double MEGABYTE = 1 << 20;

  private SimulationCharts() {}

  static List<Block> of(Comparison comparison) {
    List<Result> groups =
        comparison.firstRuns().values().stream()
            .filter(result -> result.scheme().scheme().isPresent())
            .toList();
    return List.of(
        external(comparison.results()),
        hops(groups),
        load("second", groups, Result::secondsByPeak),
        load("minute", groups, Result::minutesByPeak));
  }

  private static Chart external(List<Result> results) {
    long most = results.stream().mapToLong(Result::externalBytes).max().orElse(0);
    boolean large = most >= 5L << 30;
    Chart chart =
        new Chart(
            "External traffic by cache size",
            Axis.log("Cache on each node (MB)", Figures::brief),
            Axis.linear(large ? "External traffic (GB)" : "External traffic (MB)", Figures::brief),
            true);
    List<Long> sizes = results.stream().map(Result::cacheSize).filter(Objects::nonNull).toList();
    // Groups first, so that each keeps its colour in the other charts.
    for (Result result :
        results.stream()
            .sorted(Comparator.comparing(r -> r.scheme().scheme().isEmpty()))
            .toList()) {
      String name =
          result.scheme()
              + (result.spread().isEmpty() ? "" : ", " + SimulationReport.techniques(result));
      for (long size : result.cacheSize() == null ? sizes : List.of(result.cacheSize())) {
        chart.add(name, size / MEGABYTE, result.externalBytes() / MEGABYTE / (large ? 1024 : 1));
      }
    }
    return chart;
  }

  private static Chart hops(List<Result> groups) {
    Chart chart =
        new Chart(
            "LAN hops of a request" + at(groups),
            Axis.linear("Hops, the reply included", Figures::brief),
            Axis.linear("Cacheable requests (%)", Figures::brief),
            true);
    int most =
        groups.stream()
            .flatMap(result -> result.hops().keySet().stream())
            .max(Integer::compare)
            .orElse(-1);
    for (Result result : groups) {
      for (int hops = 0; hops <= most; hops++) {
        chart.add(
            result.scheme().toString(),
            hops,
            100.0 * result.hops().getOrDefault(hops, 0L) / result.cacheableRequests());
      }
    }
    return chart;
  }

  private static Chart load(
      String unit, List<Result> groups, Function<Result, Map<Integer, Long>> histogram) {
    Chart chart =
        new Chart(
            "Load by the " + unit + at(groups),
            Axis.linear("Objects served by the busiest node in a " + unit, Figures::brief),
            Axis.log("Number of such " + unit + "s", Figures::brief),
            false);
    for (Result result : groups) {
      histogram
          .apply(result)
          .forEach((peak, count) -> chart.add(result.scheme().toString(), peak, (double) count));
    }
    return chart;
  }

  private static String at(List<Result> groups) {
    Long size = groups.isEmpty() ? null : groups.get(0).cacheSize();
    return size == null ? "" : ", at " + Sizes.format(size) + " a node";
  }
}
