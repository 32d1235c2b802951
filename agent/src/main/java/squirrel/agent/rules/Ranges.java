package squirrel.agent.rules;

import com.google.common.base.Ascii;
import com.google.common.base.Splitter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;

/** The Range field (RFC 9110, section 14). */
public final class Ranges {
  /** A request for more ranges gets the whole body. */
  static final int MAX_RANGES = 100;

  private static final String UNIT = "bytes=";

  private Ranges() {}

  /** Whether a request asks for less than everything. Browsers open media with {@code bytes=0-}. */
  public static boolean isPartial(HttpFields request) {
    String range = request.get(HttpHeader.RANGE);
    return range != null && !Ascii.equalsIgnoreCase(range.strip(), "bytes=0-");
  }

  /**
   * The parts of a body of {@code length} bytes that a Range value asks for, in its order.
   *
   * @return no list if the field is to be ignored (another unit, malformed, too many ranges, or
   *     more bytes in all than the body has); an empty list if none of the ranges exists
   */
  public static Optional<List<ByteRange>> parse(String value, long length) {
    if (length == 0 || !value.regionMatches(true, 0, UNIT, 0, UNIT.length())) {
      return Optional.empty();
    }
    List<String> specs =
        Splitter.on(',')
            .trimResults()
            .omitEmptyStrings()
            .limit(MAX_RANGES + 1)
            .splitToList(value.substring(UNIT.length()));
    if (specs.isEmpty() || specs.size() > MAX_RANGES) {
      return Optional.empty();
    }
    List<ByteRange> ranges = new ArrayList<>();
    long unasked = length;
    for (String spec : specs) {
      ByteRange range = resolve(spec, length);
      if (range == null || range.length() > unasked) {
        return Optional.empty();
      }
      if (range.length() > 0) {
        ranges.add(range);
        unasked -= range.length();
      }
    }
    return Optional.of(ranges);
  }

  /** Null if malformed; a range without a positive length if it lies outside the body. */
  private static @Nullable ByteRange resolve(String spec, long length) {
    int dash = spec.indexOf('-');
    if (dash < 0) {
      return null;
    }
    String end = spec.substring(dash + 1);
    if (dash == 0) {
      long suffix = FieldLists.number(end, Long.MAX_VALUE);
      return suffix < 0 ? null : new ByteRange(Math.max(0, length - suffix), length - 1);
    }
    long first = FieldLists.number(spec.substring(0, dash), Long.MAX_VALUE);
    long last = end.isEmpty() ? Long.MAX_VALUE : FieldLists.number(end, Long.MAX_VALUE);
    return first < 0 || last < first ? null : new ByteRange(first, Math.min(last, length - 1));
  }
}
