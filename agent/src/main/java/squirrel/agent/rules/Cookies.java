package squirrel.agent.rules;

import com.google.common.base.Splitter;
import com.google.common.io.Resources;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Set;
import java.util.stream.Collectors;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/** Tells cookies that may choose content from those that CDNs put on everything. */
final class Cookies {
  private static final Set<String> OF_CDNS = load();

  private Cookies() {}

  /** Whether the value of a Cookie field has a cookie that counts. */
  static boolean sentIn(String cookies) {
    return Splitter.on(';').splitToStream(cookies).anyMatch(Cookies::counts);
  }

  /** Whether a response sets a cookie that counts. */
  static boolean setBy(HttpFields response) {
    return response.getValuesList(HttpHeader.SET_COOKIE).stream().anyMatch(Cookies::counts);
  }

  private static boolean counts(String pair) {
    int equals = pair.indexOf('=');
    return equals < 0 ? !pair.isBlank() : !OF_CDNS.contains(pair.substring(0, equals).strip());
  }

  private static Set<String> load() {
    try {
      return Resources.readLines(
              Resources.getResource(Cookies.class, "cdn-cookies.txt"), StandardCharsets.UTF_8)
          .stream()
          .map(String::strip)
          .filter(line -> !line.isEmpty() && !line.startsWith("#"))
          .collect(Collectors.toUnmodifiableSet());
    } catch (IOException e) {
      throw new UncheckedIOException("The list of CDN cookies is missing from this build", e);
    }
  }
}
