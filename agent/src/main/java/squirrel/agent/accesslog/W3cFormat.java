package squirrel.agent.accesslog;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Ascii;
import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableList;
import com.google.common.primitives.Ints;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The W3C extended format, whose columns a {@code #Fields:} line names and may rename. */
final class W3cFormat implements LineFormat {
  static final String FIELDS = "#Fields:";
  static final String DATE = "#Date:";

  private static final Pattern TOKEN = Pattern.compile("\"([^\"]*+)\"(?!\\S)|\\S++");

  /** What is needed from a line, and the names that servers and proxies give it. */
  private enum Column {
    DATE("date"),
    TIME("time"),
    CLIENT("c-ip", "c-dns", "cs-username"),
    METHOD("cs-method", "s-operation"),
    URL("cs-uri", "cs-url", "cs-uri-stem", "cs-uri-path"),
    QUERY("cs-uri-query"),
    HOST("cs-host", "cs(host)", "r-host"),
    STATUS("sc-status"),
    SIZE("sc-bytes", "bytes"),
    PAGE("cs(referer)", "cs-referred");

    private final ImmutableList<String> names;

    Column(String... names) {
      this.names = ImmutableList.copyOf(names);
    }
  }

  private final String file;
  private final Remarks remarks;
  private final Map<Column, Integer> columns = new EnumMap<>(Column.class);
  private int width;
  private String date = "1970-01-01";

  W3cFormat(String file, Remarks remarks) {
    this.file = file;
    this.remarks = remarks;
  }

  @Override
  public String name() {
    return "W3C extended";
  }

  @Override
  public @Nullable LogEntry parse(String line) throws BadLine, LogException {
    if (line.startsWith(FIELDS)) {
      define(tokens(Ascii.toLowerCase(line.substring(FIELDS.length()))));
    } else if (line.startsWith(DATE)) {
      date = tokens(line.substring(DATE.length())).stream().findFirst().orElse(date);
    } else if (!line.startsWith("#")) {
      return entry(split(line));
    }
    return null;
  }

  private void define(List<String> names) throws LogException {
    columns.clear();
    width = names.size();
    for (Column column : Column.values()) {
      column.names.stream()
          .filter(names::contains)
          .findFirst()
          .ifPresent(name -> columns.put(column, names.indexOf(name)));
    }
    for (Column needed :
        List.of(Column.TIME, Column.CLIENT, Column.METHOD, Column.URL, Column.STATUS)) {
      if (!columns.containsKey(needed)) {
        throw new LogException(
            file
                + " has no "
                + needed.names.get(0)
                + " in its #Fields line; have the server log it");
      }
    }
    if (!columns.containsKey(Column.SIZE)) {
      remarks.warn(file, "there is no sc-bytes field, so every size counts as 0");
    }
  }

  private List<String> split(String line) throws BadLine {
    List<String> values =
        line.indexOf('\t') >= 0 ? Splitter.on('\t').trimResults().splitToList(line) : tokens(line);
    if (width == 0 || values.size() < width) {
      throw new BadLine("fewer fields than the #Fields line names");
    }
    // Spaces in a URL make extra fields.
    int url = columns.getOrDefault(Column.URL, 0);
    int end = url + 1 + values.size() - width;
    List<String> joined = new ArrayList<>(values.subList(0, url));
    joined.add(String.join(" ", values.subList(url, end)));
    joined.addAll(values.subList(end, values.size()));
    return joined;
  }

  private LogEntry entry(List<String> values) throws BadLine {
    Integer status = Ints.tryParse(value(values, Column.STATUS));
    if (status == null) {
      throw new BadLine("the status is not a number");
    }
    return new LogEntry(
        time(values),
        value(values, Column.CLIENT),
        value(values, Column.METHOD),
        url(values),
        status,
        LineFormat.size(value(values, Column.SIZE)),
        value(values, Column.PAGE),
        null);
  }

  private String url(List<String> values) {
    String url = value(values, Column.URL);
    String host = value(values, Column.HOST);
    String query = value(values, Column.QUERY);
    boolean relative = url.startsWith("/") || url.equals("-");
    return (relative && !host.equals("-") ? "http://" + host + "/" + url.substring(1) : url)
        + (query.equals("-") ? "" : "?" + query);
  }

  private long time(List<String> values) throws BadLine {
    String day = columns.containsKey(Column.DATE) ? value(values, Column.DATE) : date;
    try {
      return LocalDate.parse(day)
          .atTime(LocalTime.parse(value(values, Column.TIME)))
          .toInstant(ZoneOffset.UTC)
          .toEpochMilli();
    } catch (DateTimeException | ArithmeticException e) {
      throw new BadLine("the date and time are not like 2015-05-17 10:05:03");
    }
  }

  private String value(List<String> values, Column column) {
    Integer index = columns.get(column);
    return index == null || values.get(index).isEmpty() ? "-" : values.get(index);
  }

  private static List<String> tokens(String line) {
    return TOKEN
        .matcher(line)
        .results()
        .map(token -> requireNonNullElse(token.group(1), token.group()))
        .toList();
  }
}
