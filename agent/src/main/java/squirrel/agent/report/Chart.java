package squirrel.agent.report;

import java.util.Collection;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.function.Function;

/** Lines or dots on two axes, drawn as SVG. */
public final class Chart implements Block {
  private static final int LEFT = 74;
  private static final int TOP = 12;
  private static final int WIDTH = 380;
  private static final int HEIGHT = 230;
  private static final int COLOURS = 8;

  private final String title;
  private final Axis across;
  private final Axis up;
  private final boolean joined;
  private final Map<String, SortedMap<Double, Double>> series = new LinkedHashMap<>();

  /** With {@code joined}, each series' points are joined by a line. */
  public Chart(String title, Axis across, Axis up, boolean joined) {
    this.title = title;
    this.across = across;
    this.up = up;
    this.joined = joined;
  }

  /** Adds a point, unless it is a zero on a logarithmic axis. */
  public void add(String name, double x, double y) {
    if ((x > 0 || !across.logarithmic()) && (y > 0 || !up.logarithmic())) {
      series.computeIfAbsent(name, unused -> new TreeMap<>()).put(x, y);
    }
  }

  @Override
  public List<String> lines() {
    return List.of();
  }

  @Override
  public String html() {
    if (series.isEmpty()) {
      return "";
    }
    double[] xs = across.ticks(range(Map::keySet));
    double[] ys = up.ticks(range(Map::values));
    StringBuilder marks = new StringBuilder(frame(xs, ys));
    StringBuilder legend = new StringBuilder();
    int index = 0;
    for (Map.Entry<String, SortedMap<Double, Double>> one : series.entrySet()) {
      String colour = "c" + index++ % COLOURS;
      marks.append("<g class=\"%s\">%s</g>\n".formatted(colour, draw(one.getValue(), xs, ys)));
      legend.append(
          "<span><b class=\"%s\">&#9679;</b> %s</span>"
              .formatted(colour, Figures.escape(one.getKey())));
    }
    return """
        <figure><figcaption>%s</figcaption>
        <svg viewBox="0 0 490 290" role="img" aria-label="%1$s">
        %s</svg>
        <p class="legend">%s</p></figure>
        """
        .formatted(Figures.escape(title), marks, legend);
  }

  private DoubleSummaryStatistics range(Function<Map<Double, Double>, Collection<Double>> part) {
    return series.values().stream()
        .flatMap(points -> part.apply(points).stream())
        .mapToDouble(d -> d)
        .summaryStatistics();
  }

  private String frame(double[] xs, double[] ys) {
    StringBuilder svg = new StringBuilder();
    for (double tick : xs) {
      svg.append("<path class=\"rule\" d=\"M%s %sv%s\"/>".formatted(x(tick, xs), TOP, HEIGHT));
      svg.append(
          text(
              "x=\"%s\" y=\"%s\"".formatted(x(tick, xs), TOP + HEIGHT + 17),
              across.format().apply(tick)));
    }
    for (double tick : ys) {
      svg.append("<path class=\"rule\" d=\"M%s %sh%s\"/>".formatted(LEFT, y(tick, ys), WIDTH));
      svg.append(
          text(
              "class=\"end\" x=\"%s\" y=\"%s\" dy=\"4\"".formatted(LEFT - 6, y(tick, ys)),
              up.format().apply(tick)));
    }
    svg.append(
        text("x=\"%s\" y=\"%s\"".formatted(LEFT + WIDTH / 2, TOP + HEIGHT + 40), across.title()));
    svg.append(
        text("transform=\"translate(12 %s) rotate(-90)\"".formatted(TOP + HEIGHT / 2), up.title()));
    return svg.toString();
  }

  private String draw(SortedMap<Double, Double> points, double[] xs, double[] ys) {
    StringBuilder dots = new StringBuilder();
    StringJoiner line = new StringJoiner(" ", "<polyline points=\"", "\"/>");
    points.forEach(
        (px, py) -> {
          line.add(x(px, xs) + "," + y(py, ys));
          String tip = Figures.escape(across.format().apply(px) + ": " + up.format().apply(py));
          dots.append(
              "<circle cx=\"%s\" cy=\"%s\" r=\"3\"><title>%s</title></circle>"
                  .formatted(x(px, xs), y(py, ys), tip));
        });
    return (joined ? line.toString() : "") + dots;
  }

  private String x(double value, double[] ticks) {
    return Figures.fixed(LEFT + WIDTH * across.position(value, ticks), 1);
  }

  private String y(double value, double[] ticks) {
    return Figures.fixed(TOP + HEIGHT * (1 - up.position(value, ticks)), 1);
  }

  private static String text(String attributes, String content) {
    return "<text " + attributes + ">" + Figures.escape(content) + "</text>\n";
  }
}
