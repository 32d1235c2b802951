package squirrel.agent.origin;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Strings;
import java.time.Duration;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.eclipse.jetty.http.HttpDateTime;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Call;

/**
 * How to get the rest of a body that was cut, and whether what then comes is of the same version
 * (RFC 9110, sections 13.1.5 and 15.3.7.3).
 *
 * @param first where the body begins in the representation, which is not 0 for a client's range
 * @param total the representation's length, or -1
 */
record ResumePlan(Call call, ResponseHead head, long first, long total) {
  private static final Pattern RANGE =
      Pattern.compile("(?i)bytes (\\d{1,18})-(\\d{1,18})/(\\d{1,18})");
  private static final List<HttpHeader> VERSION =
      List.of(HttpHeader.ETAG, HttpHeader.LAST_MODIFIED, HttpHeader.CONTENT_ENCODING);

  /** What a second answer is to the first. */
  enum Sequel {
    /** The bytes that are missing. */
    REST,
    /** All of it again, if its first bytes prove to be those that came before. */
    WHOLE,
    UNRELATED
  }

  /** Null if the response cannot be resumed. */
  static @Nullable ResumePlan of(Call call, ResponseHead head) {
    HttpFields headers = head.headers();
    if (!RetryPolicy.isSafe(call)
        || head.doubtful()
        || head.length() == 0
        || !(headers.contains(HttpHeader.ETAG) || headers.contains(HttpHeader.LAST_MODIFIED))) {
      return null;
    }
    if (head.status() == HttpStatus.OK_200) {
      return new ResumePlan(call, head, 0, head.length());
    }
    long[] range = range(head);
    return range == null || range[1] - range[0] + 1 != head.length()
        ? null
        : new ResumePlan(call, head, range[0], range[2]);
  }

  /** The request for what follows the first {@code position} bytes. */
  Call request(long position) {
    String validator = strongValidator();
    HttpFields.Mutable headers = HttpFields.build(call.headers());
    if (validator != null && position > 0) {
      String last =
          head.status() == HttpStatus.OK_200 ? "" : Long.toString(first + head.length() - 1);
      headers.remove(EnumSet.of(HttpHeader.IF_NONE_MATCH, HttpHeader.IF_MODIFIED_SINCE));
      headers
          .put(HttpHeader.RANGE, "bytes=" + (first + position) + "-" + last)
          .put(HttpHeader.IF_RANGE, validator);
    }
    return new Call(
        "GET", call.url(), headers, null, call.client(), Call.Interim.IGNORE, call.release());
  }

  Sequel judge(ResponseHead next, long position) {
    if (next.doubtful() || !isSameVersion(next)) {
      return Sequel.UNRELATED;
    }
    long[] range = range(next);
    if (next.status() == head.status()
        && next.length() == head.length()
        && Arrays.equals(range, range(head))) {
      return Sequel.WHOLE;
    }
    boolean rest =
        range != null
            && strongValidator() != null
            && range[0] == first + position
            && range[1] == (head.length() < 0 ? range[2] : first + head.length()) - 1
            && (total < 0 || range[2] == total)
            && next.length() == range[1] - range[0] + 1;
    return rest ? Sequel.REST : Sequel.UNRELATED;
  }

  /** A 206 may leave Last-Modified out when it has the ETag. */
  private boolean isSameVersion(ResponseHead next) {
    boolean tagged = head.headers().contains(HttpHeader.ETAG);
    return VERSION.stream()
        .filter(
            name -> !(tagged && name == HttpHeader.LAST_MODIFIED && !next.headers().contains(name)))
        .allMatch(
            name -> head.headers().getValuesList(name).equals(next.headers().getValuesList(name)));
  }

  /** What names these very bytes. A body that was compressed on the way may differ each time. */
  private @Nullable String strongValidator() {
    HttpFields headers = head.headers();
    String tag = headers.get(HttpHeader.ETAG);
    if (headers.contains(HttpHeader.CONTENT_ENCODING) && head.length() < 0) {
      return null;
    }
    if (tag != null) {
      return tag.startsWith("\"") ? tag : null;
    }
    String modified = headers.get(HttpHeader.LAST_MODIFIED);
    long changed = HttpDateTime.parseToEpoch(modified);
    long sent = HttpDateTime.parseToEpoch(requireNonNullElse(headers.get(HttpHeader.DATE), ""));
    return changed > 0 && sent - changed >= Duration.ofMinutes(1).toMillis() ? modified : null;
  }

  /** The first and last byte and the total of a 206, or null. */
  private static long @Nullable [] range(ResponseHead of) {
    Matcher range = RANGE.matcher(Strings.nullToEmpty(of.headers().get(HttpHeader.CONTENT_RANGE)));
    return of.status() == HttpStatus.PARTIAL_CONTENT_206 && range.matches()
        ? IntStream.rangeClosed(1, 3)
            .mapToLong(group -> Long.parseLong(range.group(group)))
            .toArray()
        : null;
  }
}
