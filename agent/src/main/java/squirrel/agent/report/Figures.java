package squirrel.agent.report;

import com.google.common.base.Ascii;
import com.google.common.html.HtmlEscapers;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;

/** Numbers as a report shows them, the same in every locale. */
public final class Figures {
  private Figures() {}

  public static String count(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }

  /** A count with its noun, such as "1 line" or "2,000 lines". */
  public static String count(long number, String noun) {
    return count(number) + " " + noun + (number == 1 ? "" : "s");
  }

  public static String fixed(double number, int places) {
    return String.format(Locale.ROOT, "%." + places + "f", number);
  }

  /** With one decimal, or two significant digits where that would show too little. */
  public static String percent(double share) {
    return (share > 0 && share < 0.01 ? significant(100 * share, 2) : fixed(100 * share, 1)) + "%";
  }

  /** Rounded to so many significant digits, with an exponent only when it is far from 1. */
  public static String significant(double number, int digits) {
    BigDecimal rounded = new BigDecimal(number, new MathContext(digits)).stripTrailingZeros();
    if (number != 0 && (Math.abs(number) < 1e-5 || Math.abs(number) >= 1e12)) {
      return Ascii.toLowerCase(rounded.toString());
    }
    return rounded.scale() > 0 ? rounded.toPlainString() : count(rounded.longValue());
  }

  public static String brief(double number) {
    return significant(number, 4);
  }

  /** In the largest unit of which there are at least two. */
  public static String duration(long millis) {
    for (TimeUnit unit : List.of(TimeUnit.DAYS, TimeUnit.HOURS, TimeUnit.MINUTES)) {
      if (millis >= unit.toMillis(2)) {
        return significant((double) millis / (double) unit.toMillis(1), 3)
            + " "
            + Ascii.toLowerCase(unit.name());
      }
    }
    return significant((double) millis / 1000, 3) + (millis == 1000 ? " second" : " seconds");
  }

  static String escape(String text) {
    return HtmlEscapers.htmlEscaper().escape(text);
  }
}
