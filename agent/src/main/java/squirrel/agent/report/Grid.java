package squirrel.agent.report;

import com.google.common.base.Strings;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Function;

/** A table with a row for each of some things: labels on the left, then figures. */
public final class Grid<T> implements Block {
  private record Column(String title, List<String> cells, boolean figures) {
    String padded(String text) {
      int width = Math.max(title.length(), cells.stream().mapToInt(String::length).max().orElse(0));
      return figures ? Strings.padStart(text, width, ' ') : Strings.padEnd(text, width, ' ');
    }
  }

  private final String heading;
  private final List<T> rows;
  private final List<Column> columns = new ArrayList<>();

  public Grid(String heading, List<T> rows) {
    this.heading = heading;
    this.rows = rows;
  }

  public Grid<T> label(String title, Function<T, String> cell) {
    columns.add(new Column(title, rows.stream().map(cell).toList(), false));
    return this;
  }

  public Grid<T> figure(String title, Function<T, String> cell) {
    columns.add(new Column(title, rows.stream().map(cell).toList(), true));
    return this;
  }

  @Override
  public List<String> lines() {
    List<String> lines = new ArrayList<>(List.of(heading));
    for (int row = -1; row < rows.size(); row++) {
      StringJoiner line = new StringJoiner("  ", "  ", "");
      for (Column column : columns) {
        line.add(column.padded(row < 0 ? column.title : column.cells.get(row)));
      }
      lines.add(line.toString().stripTrailing());
    }
    return lines;
  }

  @Override
  public String html() {
    StringBuilder html =
        new StringBuilder(
            "<h2>" + Figures.escape(heading) + "</h2>\n<div class=\"wide\"><table>\n");
    for (int row = -1; row < rows.size(); row++) {
      html.append("<tr>");
      for (Column column : columns) {
        String text = Figures.escape(row < 0 ? column.title : column.cells.get(row));
        html.append(
            "<%s%s>%s</%1$s>"
                .formatted(row < 0 ? "th" : "td", column.figures ? " class=\"figure\"" : "", text));
      }
      html.append("</tr>\n");
    }
    return html + "</table></div>\n";
  }
}
