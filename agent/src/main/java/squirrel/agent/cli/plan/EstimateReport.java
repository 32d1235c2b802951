package squirrel.agent.cli.plan;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Ascii;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import squirrel.agent.estimate.FluidModel;
import squirrel.agent.estimate.Office;
import squirrel.agent.estimate.Scenario;
import squirrel.agent.estimate.Sweep;
import squirrel.agent.report.Axis;
import squirrel.agent.report.Block;
import squirrel.agent.report.Chart;
import squirrel.agent.report.Figures;
import squirrel.agent.report.Grid;
import squirrel.agent.report.Notes;
import squirrel.agent.report.Report;
import squirrel.protocol.wire.Json;

/** An estimate, laid out for people and for programs. */
final class EstimateReport {
  private static final String TITLE = "What Squirrel would save, by the fluid model";

  private final @Nullable Office office;
  private final Scenario scenario;
  private final double lanLatency;
  private final double originLatency;
  private final double hitProbability;

  /** Without an office, the model's own parameters were given. */
  EstimateReport(
      @Nullable Office office, Scenario scenario, double lanLatency, double originLatency) {
    this.office = office;
    this.scenario = scenario;
    this.lanLatency = lanLatency;
    this.originLatency = originLatency;
    this.hitProbability = scenario.hitProbability();
  }

  ObjectNode json() {
    FluidModel model = scenario.model();
    return Json.MAPPER
        .createObjectNode()
        .put("hit_probability", hitProbability)
        .put("cacheable_hit_probability", hitProbability / (1 - scenario.uncacheable()))
        .put("latency_saved", latencySaved())
        .put("nodes", model.nodes())
        .put("rho", model.rho())
        .put("alpha", model.alpha())
        .put("gamma", model.gamma())
        .put("zipf", scenario.zipf())
        .put("uncacheable", scenario.uncacheable())
        .put("graceful", model.announced())
        .putPOJO("office", office);
  }

  String text() {
    return new Report(TITLE, List.of(result(), inputs(), assumptions())).text();
  }

  Report page() {
    List<Block> blocks = new ArrayList<>(List.of(result(), inputs()));
    for (Sweep sweep : Sweep.values()) {
      blocks.add(chart(sweep));
    }
    blocks.add(assumptions());
    return new Report(TITLE, blocks);
  }

  private double latencySaved() {
    return Scenario.latencySaved(hitProbability, lanLatency, originLatency);
  }

  private Block result() {
    return new Notes(
        "",
        List.of(
            "Hit probability: %s (%s of all requests)"
                .formatted(Figures.fixed(hitProbability, 6), Figures.percent(hitProbability)),
            "Waiting saved: %s, with %s ms in the LAN and %s ms more to the origin"
                .formatted(
                    Figures.percent(latencySaved()),
                    Figures.brief(lanLatency),
                    Figures.brief(originLatency))));
  }

  private Block inputs() {
    FluidModel model = scenario.model();
    Map<String, String> rows = new LinkedHashMap<>();
    rows.put("People", Figures.count(model.nodes()));
    if (office != null) {
      rows.put("Hours online in a day", Figures.brief(office.hoursOnline()));
      rows.put("Requests an hour, each", Figures.brief(office.requestsPerHour()));
      rows.put("Object lifetime", Figures.duration(Math.round(office.lifetimeHours() * 3.6e6)));
    }
    if (office != null || scenario.zipf() > 0) {
      rows.put("Objects", Figures.count(Math.round(scenario.objects())));
    }
    rows.put("Zipf skew", Figures.brief(scenario.zipf()));
    rows.put("Uncacheable requests", Figures.percent(scenario.uncacheable()));
    rows.put("Departures that hand over", Figures.percent(model.announced()));
    rows.put("rho", Figures.brief(model.rho()));
    rows.put("alpha", Figures.brief(model.alpha()));
    rows.put("gamma", Figures.brief(model.gamma()));
    return new Grid<>("Inputs", List.copyOf(rows.entrySet()))
        .label("Quantity", Map.Entry::getKey)
        .figure("Value", Map.Entry::getValue);
  }

  private static Block assumptions() {
    return new Notes(
        "Assumptions",
        List.of(
            "Objects live at their homes, which have room for all. Clients' own caches are not counted.",
            "People come and go independently, and the result is an average over time. An office that"
                + " works the same hours does better; `squirrel simulate` replays its real day."));
  }

  private Chart chart(Sweep sweep) {
    String across =
        switch (sweep) {
          case NODES -> "People";
          case GAMMA -> "gamma (longer sessions)";
          case ALPHA -> "alpha (shorter lifetimes)";
          case RHO -> "rho (less time offline)";
        };
    Chart chart =
        new Chart(
            "Hit probability by " + Ascii.toLowerCase(sweep.name()),
            Axis.log(across, Figures::brief),
            Axis.linear("Hit probability (%)", Figures::brief),
            true);
    sweep
        .around(scenario)
        .forEach((value, probability) -> chart.add("the rest unchanged", value, 100 * probability));
    chart.add("this estimate", sweep.valueIn(scenario.model()), 100 * hitProbability);
    return chart;
  }
}
