package squirrel.agent.proxy;

import static com.google.common.base.Preconditions.checkArgument;

import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Url;

/** Reads what a request asks for. */
final class Targets {
  private static final char NOT_UTF_8 = '\ufffd';

  private Targets() {}

  /**
   * The URL of a request target (RFC 9112, section 3.2).
   *
   * @param server whom the tunnel that the request came through is for; null outside one
   * @throws IllegalArgumentException with the reason, which does not quote the target
   */
  static Url resolve(String target, @Nullable Url server) {
    // Two such targets could not be told apart, and neither could be passed on as it came.
    checkArgument(target.indexOf(NOT_UTF_8) < 0, "the URL is not UTF-8");
    if (target.startsWith("/")) {
      if (server == null) {
        // A page can send this form to any port, so it never gets further, nor a prompt for the
        // password.
        throw new IllegalArgumentException("this port is a proxy, and has no pages of its own");
      }
      return new Url(server.scheme(), server.host(), server.port(), target);
    }
    Url url = Url.parse(target);
    checkArgument(
        server == null || (url.secure() && url.authority().equals(server.authority())),
        "the URL is for another server than the connection is");
    return url;
  }

  /** HTTP/2 may split Cookie into many fields, which HTTP/1.1 forbids (RFC 9113, section 8.2.3). */
  static HttpFields withOneCookieHeader(HttpFields headers) {
    if (!headers.contains(HttpHeader.COOKIE)) {
      return headers;
    }
    return HttpFields.build(headers)
        .put(HttpHeader.COOKIE, String.join("; ", headers.getValuesList(HttpHeader.COOKIE)))
        .asImmutable();
  }
}
