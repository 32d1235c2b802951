package squirrel.agent.accesslog;

import java.time.DateTimeException;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Common and Combined Log Format, with or without Apache's leading virtual host. */
final class CommonFormat implements LineFormat {
  private static final Pattern LINE =
      Pattern.compile(
          "(?:([^\\s:]++):\\d++\\h++(?=(?:[^\\s\\[]++\\h++){3}\\[))?(\\S++)\\h[^\\[]*+"
              + "\\[([^\\]]++)\\]\\h++\"(.*?)\"\\h++(\\d{3})\\h++(\\S++)(?:\\h++\"([^\"]*+)\")?.*+",
          Pattern.DOTALL);
  private static final DateTimeFormatter TIME =
      new DateTimeFormatterBuilder()
          .parseCaseInsensitive()
          .appendPattern("d/MMM/uuuu:HH:mm:ss")
          .appendFraction(ChronoField.NANO_OF_SECOND, 0, 9, true)
          .appendPattern(" Z")
          .toFormatter(Locale.ENGLISH)
          .withResolverStyle(ResolverStyle.STRICT);

  private String lastStamp = "";
  private long lastTime;
  private boolean fieldsAfterSize;

  @Override
  public String name() {
    return "Common Log Format";
  }

  @Override
  public LogEntry parse(String line) throws BadLine {
    Matcher field = LINE.matcher(line);
    if (!field.matches()) {
      throw new BadLine("not a whole line of Common Log Format");
    }
    String request = field.group(4);
    int target = request.indexOf(' ') + 1;
    if (target == 0) {
      throw new BadLine("the request has no method and URL");
    }
    int protocol = request.lastIndexOf(" HTTP/");
    String url = request.substring(target, protocol < target ? request.length() : protocol);
    String host = field.group(1);
    fieldsAfterSize |= field.end(6) < line.length();
    return new LogEntry(
        time(field.group(3)),
        field.group(2),
        request.substring(0, target - 1),
        host != null && url.startsWith("/") ? "http://" + host + url : url,
        Integer.parseInt(field.group(5)),
        LineFormat.size(field.group(6)),
        field.group(7),
        null);
  }

  @Override
  public boolean mayBeCut(String line) {
    Matcher field = LINE.matcher(line);
    return fieldsAfterSize && field.matches() && field.end(6) == line.length();
  }

  private long time(String stamp) throws BadLine {
    if (!stamp.equals(lastStamp)) {
      try {
        lastTime = OffsetDateTime.parse(stamp, TIME).toInstant().toEpochMilli();
      } catch (DateTimeException | ArithmeticException e) {
        throw new BadLine("the time is not like 17/May/2015:10:05:03 +0000");
      }
      lastStamp = stamp;
    }
    return lastTime;
  }
}
