package squirrel.agent.cli.plan;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Ascii;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import squirrel.agent.accesslog.internal.Recordings;
import squirrel.agent.config.Reach;
import squirrel.agent.config.Sizes;
import squirrel.agent.http.Reason;
import squirrel.agent.report.Block;
import squirrel.agent.report.Figures;
import squirrel.agent.report.Grid;
import squirrel.agent.report.Notes;
import squirrel.agent.simulate.internal.Forecast;
import squirrel.protocol.wire.Json;

/** What the agent's rules make of HAR files, for each reach and mode side by side. */
record RulesReport(Recordings.Traffic traffic, List<Forecast> forecasts, List<String> warnings) {
  /** Of each column. The JSON has them all. */
  private static final int REASONS = 5;

  private static final List<String> ASSUMPTIONS =
      List.of(
          "A second visitor makes the very same requests straight afterwards, with an empty cache."
              + " That is the best case for these rules, and not an office's hit ratio.",
          "Your own site lists apply. Nobody is signed in, every host has a public address, and a"
              + " file is the same with cookies and without.",
          "A hash counts if the recorded body matches it. Without the body, only declared digests"
              + " and the ETags of Express and of storage services count.",
          "With \"witnessed\" the figure is a third visitor's, after two approved members have each fetched the code.");

  ObjectNode json() {
    ObjectNode json =
        Json.MAPPER
            .createObjectNode()
            .put("clients", traffic.clients())
            .put("requests", traffic.exchanges().size())
            .put("bytes", traffic.bytes())
            .putPOJO("warnings", warnings)
            .putPOJO("assumptions", ASSUMPTIONS);
    ArrayNode results = json.putArray("results");
    for (Forecast one : forecasts) {
      ArrayNode reasons =
          results
              .addObject()
              .put("reach", name(one.reach()))
              .put("mode", name(one.mode()))
              .put("second_visitor_bytes", one.secondVisitorBytes())
              .put("second_visitor_ratio", ratio(one.secondVisitorBytes()))
              .put("second_visitor_ratio_at_most", ratio(one.secondVisitorBytesAtMost()))
              .put("peer_bytes", one.peerBytes())
              .put("peer_ratio", ratio(one.peerBytes()))
              .putArray("reasons");
      for (Forecast.Cost cost : one.costs()) {
        reasons
            .addObject()
            .put("reason", cost.reason().token())
            .put("requests", cost.requests())
            .put("bytes", cost.bytes());
      }
    }
    return json;
  }

  List<Block> blocks() {
    List<Block> blocks = new ArrayList<>();
    String all = Sizes.format(traffic.bytes());
    blocks.add(
        byReach(
            "By the agent's rules, a second visitor gets this much of " + all + " from peers",
            this::secondVisitor));
    if (traffic.clients() > 1) {
      blocks.add(
          byReach(
              "The " + traffic.clients() + " recorded clients get this much from one another",
              one -> percent(one.peerBytes())));
    }
    if (!warnings.isEmpty()) {
      blocks.add(new Notes("What the HAR files do not show", warnings));
    }
    reaches().forEach(reach -> blocks.add(costs(reach)));
    blocks.add(
        new Notes(
            "Reasons",
            costliest(forecasts).stream()
                .map(why -> why.token() + ": " + why.sentence())
                .toList()));
    blocks.add(new Notes("Assumptions for the agent's rules", ASSUMPTIONS));
    return blocks;
  }

  private String secondVisitor(Forecast one) {
    String least = percent(one.secondVisitorBytes());
    String most = percent(one.secondVisitorBytesAtMost());
    return least.equals(most) ? least : least + " to " + most;
  }

  private Block byReach(String heading, Function<Forecast, String> cell) {
    Grid<Reach> grid = new Grid<>(heading, reaches()).label("Reach / mode", RulesReport::name);
    List<Forecast> modes = with(reaches().get(0));
    for (Forecast mode : modes) {
      grid.figure(name(mode.mode()), reach -> cell.apply(with(reach).get(modes.indexOf(mode))));
    }
    return grid;
  }

  private Block costs(Reach reach) {
    Grid<Reason> grid =
        new Grid<>(
                "What costs the most bytes with the reach \"" + name(reach) + "\"",
                costliest(with(reach)))
            .label("Reason / mode", Reason::token);
    for (Forecast one : with(reach)) {
      grid.figure(
          name(one.mode()),
          why ->
              percent(
                  one.costs().stream()
                      .filter(cost -> cost.reason().equals(why))
                      .mapToLong(Forecast.Cost::bytes)
                      .sum()));
    }
    return grid;
  }

  private static List<Reason> costliest(List<Forecast> columns) {
    return columns.stream()
        .flatMap(one -> one.costs().stream().limit(REASONS))
        .sorted((a, b) -> Long.compare(b.bytes(), a.bytes()))
        .map(Forecast.Cost::reason)
        .distinct()
        .toList();
  }

  private List<Reach> reaches() {
    return forecasts.stream().map(Forecast::reach).distinct().toList();
  }

  private List<Forecast> with(Reach reach) {
    return forecasts.stream().filter(one -> one.reach() == reach).toList();
  }

  private String percent(long bytes) {
    return Figures.percent(ratio(bytes));
  }

  private double ratio(long bytes) {
    return (double) bytes / (double) Math.max(1, traffic.bytes());
  }

  private static String name(Enum<?> constant) {
    return Ascii.toLowerCase(constant.name());
  }
}
