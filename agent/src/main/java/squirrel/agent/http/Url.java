package squirrel.agent.http;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.Ascii;
import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import com.google.common.net.InetAddresses;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.ObjectKey;

/**
 * A normalised URL: scheme and host in lower case, no default port, and the target exactly as the
 * client wrote it, since an origin may tell {@code /a%2fb} from {@code /a/b}.
 *
 * @param host a name or an address; an IPv6 address has its brackets
 * @param target the path and query
 */
public record Url(String scheme, String host, int port, String target) {
  public static final int MAX_LENGTH = 64 * 1024;

  private static final Pattern SHAPE =
      Pattern.compile(
          "(?is)([a-z]+)://(\\[[^\\]]*\\]|[^/?#:]*)(?::(\\d{0,5}))?([/?][^#]*)?(?:#.*)?");
  private static final CharMatcher NAME =
      CharMatcher.inRange('a', 'z')
          .or(CharMatcher.inRange('0', '9'))
          .or(CharMatcher.anyOf(".-_"))
          .precomputed();
  private static final CharMatcher BLANK =
      CharMatcher.inRange('\0', ' ').or(CharMatcher.is('\u007f')).precomputed();

  public Url {
    scheme = Ascii.toLowerCase(scheme);
    host = Ascii.toLowerCase(host);
    target = target.startsWith("/") ? target : "/" + target;
    checkArgument(
        scheme.equals("http") || scheme.equals("https"),
        "a URL must start with http:// or https://");
    checkArgument(
        !host.isEmpty() && (NAME.matchesAllOf(host) || InetAddresses.isUriInetAddress(host)),
        "the URL's host is not a name or an address");
    checkArgument(port > 0 && port <= 65535, "the URL's port is not between 1 and 65535");
    checkArgument(BLANK.matchesNoneOf(target), "the URL has a space or a control character");
  }

  /** Reads an absolute URL and drops its fragment, or throws IllegalArgumentException. */
  public static Url parse(String text) {
    checkArgument(text.length() <= MAX_LENGTH, "the URL is longer than 64 KB");
    Matcher parts = SHAPE.matcher(text);
    checkArgument(parts.matches(), "expected a URL such as https://host/path");
    String scheme = Ascii.toLowerCase(parts.group(1));
    String port = Strings.nullToEmpty(parts.group(3));
    return new Url(
        scheme,
        parts.group(2),
        port.isEmpty() ? defaultPort(scheme) : Integer.parseInt(port),
        Strings.nullToEmpty(parts.group(4)));
  }

  public static int defaultPort(String scheme) {
    return scheme.equals("https") ? 443 : 80;
  }

  public boolean secure() {
    return scheme.equals("https");
  }

  public String authority() {
    return port == defaultPort(scheme) ? host : host + ":" + port;
  }

  /** The scheme and the authority, as in an Origin header. */
  public String origin() {
    return scheme + "://" + authority();
  }

  public String path() {
    int mark = target.indexOf('?');
    return mark < 0 ? target : target.substring(0, mark);
  }

  /** What follows the question mark; null without one. */
  public @Nullable String query() {
    int mark = target.indexOf('?');
    return mark < 0 ? null : target.substring(mark + 1);
  }

  /** The whole URL. Its query may be a secret: never log it. */
  public String full() {
    return origin() + target;
  }

  public ObjectKey key() {
    return ObjectKey.of(full());
  }

  /** The URL without its query, safe for logs. */
  @Override
  public String toString() {
    return origin() + path();
  }
}
