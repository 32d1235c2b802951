package squirrel.agent.config;

import com.google.common.base.Ascii;
import com.google.common.base.CharMatcher;
import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Byte counts as people write them. A kilobyte is 1,024 bytes, whether spelt KB or KiB. */
public final class Sizes {
  private static final Pattern SIZE =
      Pattern.compile("(\\d{1,18}(?:\\.\\d{1,9})?)\\h*(?:([kmgt])(?:i?b)?|b|bytes?)?");
  private static final String PREFIXES = "kmgt";
  private static final long MOST = 1L << 60;

  private Sizes() {}

  /**
   * Reads "2GB", "2 gb", "1.5GiB" or a plain number of bytes.
   *
   * @throws SettingsException if it is none of these
   */
  public static long parse(String typed) {
    Matcher size = SIZE.matcher(Ascii.toLowerCase(CharMatcher.whitespace().trimFrom(typed)));
    if (!size.matches()) {
      throw new SettingsException(
          SettingsException.quote(typed) + " is not a size; write it like \"500MB\" or \"1.5GB\"");
    }
    String prefix = size.group(2);
    long unit = prefix == null ? 1 : 1L << (10 * (PREFIXES.indexOf(prefix) + 1));
    BigDecimal bytes = new BigDecimal(size.group(1)).multiply(BigDecimal.valueOf(unit));
    if (bytes.compareTo(BigDecimal.valueOf(MOST)) > 0) {
      throw new SettingsException(SettingsException.quote(typed) + " is larger than any disk");
    }
    // Nobody means 500 bytes by a bare 500, and half the world reads 1.024 as a thousand and more.
    if (size.group().matches("[\\d.]+")
        && bytes.signum() > 0
        && (bytes.scale() > 0 || bytes.longValue() < 1024)) {
      throw new SettingsException(
          SettingsException.quote(typed) + " needs a unit, such as MB or GB");
    }
    if (size.group(1).matches("[1-9]\\d{0,2}\\.\\d{3}")) {
      throw new SettingsException(
          SettingsException.quote(typed)
              + " could mean a fraction or thousands; leave out the point or use fewer decimals");
    }
    return bytes.longValue();
  }

  /** Rounds for reading: "812 B", "1.5 MB", "240 GB". */
  public static String format(long bytes) {
    double amount = (double) bytes;
    int prefix = -1;
    while (Math.abs(amount) >= 1023.5 && prefix < PREFIXES.length() - 1) {
      amount /= 1024;
      prefix++;
    }
    if (prefix < 0) {
      return bytes + " B";
    }
    String number = String.format(Locale.ROOT, amount < 99.95 ? "%.1f" : "%.0f", amount);
    return number.replaceFirst("\\.0$", "")
        + " "
        + Ascii.toUpperCase(PREFIXES.charAt(prefix))
        + "B";
  }
}
