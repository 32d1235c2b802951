package squirrel.agent.accesslog;

import com.google.common.base.Ascii;
import com.google.common.base.CharMatcher;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** What a reader has to say about its files: their formats, skipped lines, and warnings. */
public final class Remarks {
  private static final int SHOWN = 5;
  private static final int EXCERPT = 100;
  private static final CharMatcher UNPRINTABLE =
      CharMatcher.forPredicate(
          c -> Character.isISOControl(c) || Character.getType(c) == Character.FORMAT);

  /** A skipped line, with the start of its text up to any query. */
  public record Skipped(String file, long line, String why, String text) {
    @Override
    public String toString() {
      return file + ":" + line + ": " + why + (text.isEmpty() ? "" : ": " + text);
    }
  }

  private final Set<String> formats = new TreeSet<>();
  private final Set<String> warnings = new LinkedHashSet<>();
  private final List<Skipped> first = new ArrayList<>();
  private long skipped;

  public List<String> formats() {
    return List.copyOf(formats);
  }

  public List<String> warnings() {
    return List.copyOf(warnings);
  }

  public long skipped() {
    return skipped;
  }

  public List<Skipped> firstSkipped() {
    return List.copyOf(first);
  }

  void format(String name) {
    formats.add(name);
  }

  void warn(String file, String warning) {
    warnings.add(file + ": " + warning);
  }

  void skip(String file, long line, String why, String text) {
    if (skipped++ < SHOWN) {
      first.add(new Skipped(file, line, why, excerpt(text)));
    }
  }

  LogException nothingUsable(String file, String format) {
    String why =
        first.stream()
            .filter(line -> line.file.equals(file))
            .findFirst()
            .map(line -> "; line " + line.line + ": " + line.why)
            .orElse("");
    return new LogException(
        file + " is in the " + format + " format, but has no usable request" + why);
  }

  /** Text from a log, safe for a terminal and without a query, which may hold a secret. */
  public static String excerpt(String text) {
    int query = text.indexOf('?');
    String start = query < 0 ? text : text.substring(0, query + 1) + "...";
    return UNPRINTABLE.replaceFrom(Ascii.truncate(start, EXCERPT, "..."), ' ');
  }
}
