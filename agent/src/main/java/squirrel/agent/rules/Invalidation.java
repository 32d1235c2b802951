package squirrel.agent.rules;

import java.net.URI;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import squirrel.agent.http.Call;
import squirrel.agent.http.Url;

/** Which stored responses an unsafe request puts out of date (RFC 9111, section 4.4). */
public final class Invalidation {
  private static final Set<String> SAFE = Set.of("GET", "HEAD", "OPTIONS", "TRACE");

  private Invalidation() {}

  /** The request's URL and the response's locations on the same origin; none after an error. */
  public static Set<Url> targets(Call call, int status, HttpFields response) {
    if (SAFE.contains(call.method()) || status >= HttpStatus.BAD_REQUEST_400) {
      return Set.of();
    }
    Url url = call.url();
    Set<Url> targets = new HashSet<>(Set.of(url));
    Stream.of(HttpHeader.LOCATION, HttpHeader.CONTENT_LOCATION)
        .flatMap(name -> response.getValuesList(name).stream())
        .flatMap(reference -> resolve(url, reference).stream())
        .filter(
            other ->
                other.scheme().equals(url.scheme()) && other.authority().equals(url.authority()))
        .forEach(targets::add);
    return targets;
  }

  private static Optional<Url> resolve(Url base, String reference) {
    try {
      return Optional.of(Url.parse(absolute(base, reference)));
    } catch (IllegalArgumentException malformed) {
      return Optional.empty();
    }
  }

  /** {@link URI} comes last, since it refuses characters that real URLs have. */
  private static String absolute(Url base, String reference) {
    String root = base.origin();
    if (reference.startsWith("http://") || reference.startsWith("https://")) {
      return reference;
    } else if (reference.startsWith("//")) {
      return base.scheme() + ":" + reference;
    } else if (reference.startsWith("/")) {
      return root + reference;
    } else if (reference.isEmpty() || reference.startsWith("?")) {
      return root + base.path() + reference;
    }
    return URI.create(root + base.path()).resolve(reference).toString();
  }
}
