package squirrel.agent.http;

import com.google.common.base.Ascii;
import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.Set;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/**
 * The headers that concern one connection or one proxy, and go no further (RFC 9110, section
 * 7.6.1).
 */
public final class HopByHop {
  private static final Set<HttpHeader> ALWAYS =
      EnumSet.of(
          HttpHeader.CONNECTION,
          HttpHeader.KEEP_ALIVE,
          HttpHeader.PROXY_CONNECTION,
          HttpHeader.PROXY_AUTHENTICATE,
          HttpHeader.PROXY_AUTHORIZATION,
          HttpHeader.TE,
          HttpHeader.TRAILER,
          HttpHeader.TRANSFER_ENCODING,
          HttpHeader.UPGRADE);
  private static final Set<String> COMPRESSIONS =
      Set.of("gzip", "x-gzip", "deflate", "compress", "x-compress", "br", "zstd");
  private static final Splitter NAMES = Splitter.on(',').trimResults().omitEmptyStrings();

  private HopByHop() {}

  /**
   * Whether a body is its content once any chunks are undone. Other transfer codings would be lost
   * with their header.
   */
  public static boolean isPlainlyFramed(HttpFields fields) {
    return !fields.contains(HttpHeader.TRANSFER_ENCODING)
        || fields.getCSV(HttpHeader.TRANSFER_ENCODING, false).stream()
            .noneMatch(coding -> COMPRESSIONS.contains(Ascii.toLowerCase(coding)));
  }

  /** The end-to-end fields of a message. */
  public static HttpFields strip(HttpFields fields) {
    HttpFields.Mutable kept = HttpFields.build(fields.size());
    Set<String> named = Set.of();
    for (HttpField field : fields) {
      if (field.getHeader() == HttpHeader.CONNECTION) {
        named = named.isEmpty() ? new HashSet<>() : named;
        Iterables.addAll(named, NAMES.split(Ascii.toLowerCase(field.getValue())));
      } else if (!ALWAYS.contains(field.getHeader()) && !field.is("Proxy-Authentication-Info")) {
        kept.add(field);
      }
    }
    if (named.isEmpty()) {
      return kept.asImmutable();
    }
    Set<String> dropped = named;
    return HttpFields.from(
        kept.stream()
            .filter(field -> !dropped.contains(field.getLowerCaseName()))
            .toArray(HttpField[]::new));
  }
}
