package squirrel.agent.accesslog;

import com.google.common.base.CharMatcher;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Squid's native log: time, duration, client, result/status, size, method, URL, user, peer, type.
 */
final class SquidFormat implements LineFormat {
  private static final Pattern LINE =
      Pattern.compile(
          "(\\d{1,11})\\.(\\d{3})\\d*+ -?\\d++ (\\S++) [^/ ]++/(\\d{3}) (\\S++) (\\S++) (.+?)"
              + " \\S++ [A-Z_]++/\\S++(?: .*+)?",
          Pattern.DOTALL);
  private static final CharMatcher BLANK = CharMatcher.anyOf(" \t");

  @Override
  public String name() {
    return "Squid native";
  }

  @Override
  public LogEntry parse(String line) throws BadLine {
    Matcher field = LINE.matcher(BLANK.collapseFrom(line, ' '));
    if (!field.matches()) {
      throw new BadLine("not a whole line of a Squid log");
    }
    return new LogEntry(
        Long.parseLong(field.group(1)) * 1000 + Integer.parseInt(field.group(2)),
        field.group(3),
        field.group(6),
        field.group(7),
        Integer.parseInt(field.group(4)),
        LineFormat.size(field.group(5)),
        null,
        null);
  }
}
