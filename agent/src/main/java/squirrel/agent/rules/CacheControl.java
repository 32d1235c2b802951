package squirrel.agent.rules;

import com.google.common.base.Ascii;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/** The Cache-Control directives of a request or a response (RFC 9111, section 5.2). */
public final class CacheControl {
  /** Larger numbers of seconds count as this one (section 1.2.2). */
  static final long MAX_SECONDS = 1L << 31;

  private static final CacheControl NONE = new CacheControl(Map.of());

  /** Arguments by lower-case name, unquoted; empty for a directive without one. */
  private final Map<String, String> directives;

  private CacheControl(Map<String, String> directives) {
    this.directives = directives;
  }

  /** Reads every Cache-Control line. Any text is accepted; of repeats, the first counts (4.2.1). */
  public static CacheControl parse(HttpFields fields) {
    if (!fields.contains(HttpHeader.CACHE_CONTROL)) {
      return NONE;
    }
    Map<String, String> directives = new HashMap<>();
    for (String member : FieldLists.members(fields, "Cache-Control")) {
      int equals = member.indexOf('=');
      String name = equals < 0 ? member : member.substring(0, equals);
      String argument = equals < 0 ? "" : unquote(member.substring(equals + 1));
      // "max-age =60" is malformed: it keeps its name, and its number reads as invalid.
      directives.putIfAbsent(
          Ascii.toLowerCase(name.strip()), name.endsWith(" ") ? " " + argument : argument);
    }
    return new CacheControl(directives);
  }

  /** As {@link #parse}, and without Cache-Control a request's {@code Pragma: no-cache} counts. */
  public static CacheControl ofRequest(HttpFields request) {
    boolean pragma =
        !request.contains(HttpHeader.CACHE_CONTROL)
            && request.contains(HttpHeader.PRAGMA)
            && FieldLists.tokens(request, "Pragma").contains("no-cache");
    return pragma ? new CacheControl(Map.of("no-cache", "")) : parse(request);
  }

  private static String unquote(String argument) {
    boolean quoted = argument.length() >= 2 && argument.startsWith("\"") && argument.endsWith("\"");
    return quoted ? argument.substring(1, argument.length() - 1) : argument;
  }

  /** A list of fields after the directive makes no difference, as section 5.2.2.4 allows. */
  public boolean noCache() {
    return directives.containsKey("no-cache");
  }

  public boolean noStore() {
    return directives.containsKey("no-store");
  }

  /** A list of fields after the directive makes no difference, as section 5.2.2.7 allows. */
  public boolean isPrivate() {
    return directives.containsKey("private");
  }

  public boolean isPublic() {
    return directives.containsKey("public");
  }

  public boolean onlyIfCached() {
    return directives.containsKey("only-if-cached");
  }

  boolean mustUnderstand() {
    return directives.containsKey("must-understand");
  }

  /** RFC 8246. */
  public boolean immutable() {
    return directives.containsKey("immutable");
  }

  /** Whether a shared cache may never use the response once it is stale (section 4.2.4). */
  public boolean forbidsStale() {
    return noCache()
        || directives.containsKey("must-revalidate")
        || directives.containsKey("proxy-revalidate")
        || directives.containsKey("s-maxage");
  }

  public Optional<Duration> maxAge() {
    return seconds("max-age");
  }

  public Optional<Duration> sMaxAge() {
    return seconds("s-maxage");
  }

  public Optional<Duration> minFresh() {
    return seconds("min-fresh");
  }

  /** Without a number, any staleness will do (section 5.2.1.2). */
  public Optional<Duration> maxStale() {
    return "".equals(directives.get("max-stale"))
        ? Optional.of(Duration.ofSeconds(MAX_SECONDS))
        : seconds("max-stale");
  }

  /** RFC 5861, section 3. */
  public Optional<Duration> staleWhileRevalidate() {
    return seconds("stale-while-revalidate");
  }

  /** RFC 5861, section 4. */
  public Optional<Duration> staleIfError() {
    return seconds("stale-if-error");
  }

  /** An invalid number reads as zero, which makes a response stale (section 4.2.1). */
  private Optional<Duration> seconds(String name) {
    String argument = directives.get(name);
    return argument == null
        ? Optional.empty()
        : Optional.of(Duration.ofSeconds(Math.max(0, FieldLists.number(argument, MAX_SECONDS))));
  }
}
