package squirrel.agent.rules;

import com.google.common.base.Ascii;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/**
 * The three date formats of RFC 9110, section 5.6.7. Jetty's parser accepts more, and an Expires
 * that is not a date must read as "expired" (RFC 9111, section 5.3).
 */
public final class HttpDates {
  private static final List<String> MONTHS =
      List.of("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec");
  private static final String DAY_NAME = "(?:mon|tue|wed|thu|fri|sat|sun)";
  private static final String LONG_DAY_NAME = "(?:mon|tues|wednes|thurs|fri|satur|sun)day";
  private static final String MONTH = "(?<month>" + String.join("|", MONTHS) + ")";
  private static final String TIME = "(?<hour>\\d\\d):(?<minute>\\d\\d):(?<second>[0-5]\\d|60)";

  // RFC 9111, section 4.2, asks a cache to match dates without regard to case.
  private static final List<Pattern> FORMATS =
      Stream.of(
              DAY_NAME + ", (?<day>\\d\\d) " + MONTH + " (?<year>\\d{4}) " + TIME + " gmt",
              LONG_DAY_NAME + ", (?<day>\\d\\d)-" + MONTH + "-(?<year>\\d\\d) " + TIME + " gmt",
              DAY_NAME + " " + MONTH + " (?<day>[ \\d]\\d) " + TIME + " (?<year>\\d{4})")
          .map(format -> Pattern.compile(format, Pattern.CASE_INSENSITIVE))
          .toList();

  private HttpDates() {}

  /** The date in a field; empty if it is missing, malformed, or given twice with two values. */
  public static Optional<Instant> of(HttpFields fields, HttpHeader name, Instant now) {
    List<String> lines = fields.getValuesList(name);
    if (lines.isEmpty() || !lines.stream().allMatch(lines.get(0)::equals)) {
      return Optional.empty();
    }
    return parse(lines.get(0), now);
  }

  /** Reads a date; {@code now} settles the century of a two-digit year. */
  static Optional<Instant> parse(String text, Instant now) {
    for (Pattern format : FORMATS) {
      Matcher date = format.matcher(text.strip());
      if (date.matches()) {
        return instant(date, now);
      }
    }
    return Optional.empty();
  }

  private static Optional<Instant> instant(Matcher date, Instant now) {
    try {
      return Optional.of(
          LocalDateTime.of(
                  year(date.group("year"), now),
                  MONTHS.indexOf(Ascii.toLowerCase(date.group("month"))) + 1,
                  Integer.parseInt(date.group("day").strip()),
                  Integer.parseInt(date.group("hour")),
                  Integer.parseInt(date.group("minute")),
                  Math.min(59, Integer.parseInt(date.group("second"))))
              .toInstant(ZoneOffset.UTC));
    } catch (DateTimeException noSuchDay) {
      return Optional.empty();
    }
  }

  private static int year(String digits, Instant now) {
    int year = Integer.parseInt(digits);
    if (digits.length() > 2) {
      return year;
    }
    int latest = now.atOffset(ZoneOffset.UTC).getYear() + 50;
    return latest - Math.floorMod(latest - year, 100);
  }
}
