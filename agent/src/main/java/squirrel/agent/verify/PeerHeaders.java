package squirrel.agent.verify;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import squirrel.agent.rules.StoredHeaders;
import squirrel.agent.rules.Variants;

/** Which of a peer's headers are believed, and how far. */
public final class PeerHeaders {
  /** These would outlast the response in a browser. */
  private static final Set<String> LASTING =
      Set.of(
          "alt-svc",
          "strict-transport-security",
          "nel",
          "report-to",
          "reporting-endpoints",
          "clear-site-data",
          "use-as-dictionary",
          "set-cookie");

  /** These describe bytes and how long to keep them, and can make a page run or load nothing. */
  private static final Set<String> INERT =
      Set.of(
          "content-length",
          "content-encoding",
          "content-range",
          "accept-ranges",
          "cache-control",
          "expires",
          "date",
          "age",
          "vary",
          "access-control-allow-origin",
          "timing-allow-origin",
          "cross-origin-resource-policy");

  private static final Set<String> VALIDATORS = Set.of("etag", "last-modified");
  private static final String OPAQUE_TYPE = "application/octet-stream";

  private PeerHeaders() {}

  /** The headers that may travel between members. */
  public static HttpFields shared(HttpFields headers) {
    return StoredHeaders.without(StoredHeaders.of(headers), LASTING::contains);
  }

  /** For a body that only the URL vouches for: the type too is the peer's word, so it goes. */
  public static HttpFields inert(HttpFields headers) {
    return HttpFields.build(
            StoredHeaders.without(
                headers, name -> !INERT.contains(name) && !VALIDATORS.contains(name)))
        .put(HttpHeader.CONTENT_TYPE, OPAQUE_TYPE)
        .put("X-Content-Type-Options", "nosniff")
        .asImmutable();
  }

  /** The origin's answer to a HEAD, over a peer's body that its hash has proved. */
  public static HttpFields fromOrigin(HttpFields head, String coding, long length) {
    HttpFields.Mutable headers = HttpFields.build(head).put(HttpHeader.CONTENT_LENGTH, length);
    if (!coding.equals(Claims.codingOf(head))) {
      List.of("Content-Encoding", "Repr-Digest", "Content-Digest", "Digest")
          .forEach(headers::remove);
      if (!coding.isEmpty()) {
        headers.put(HttpHeader.CONTENT_ENCODING, coding);
      }
      headers.ensureField(new HttpField(HttpHeader.VARY, "Accept-Encoding"));
    }
    return headers.asImmutable();
  }

  /**
   * For a copy that nothing vouches for, on its way to a browser, which must not reuse it for a
   * script. The validators go as well: a browser would send them with its request for the script,
   * and take a 304 as proof of the body that it has.
   */
  public static HttpFields unvouched(HttpFields headers, Need need) {
    HttpFields.Mutable safe =
        HttpFields.build(
            need == Need.SIGNED
                ? headers
                : StoredHeaders.without(
                    headers, name -> !INERT.contains(name) && !name.equals("content-type")));
    if (need == Need.DOWNLOAD) {
      safe.put(HttpHeader.CONTENT_TYPE, OPAQUE_TYPE)
          .put("X-Content-Type-Options", "nosniff")
          .put("Content-Disposition", "attachment");
    }
    // Rebuilt from plain names, since a stray quote in a peer's value could swallow ours.
    Stream<String> varies =
        Variants.varyNames(headers).stream().filter(name -> name.matches("[a-z-]+"));
    return safe.put(
            HttpHeader.VARY,
            Stream.concat(varies, Stream.of(Need.DESTINATION)).collect(Collectors.joining(", ")))
        .asImmutable();
  }
}
