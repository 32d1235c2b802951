package squirrel.agent.rules;

import java.util.Set;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/** Asking the origin whether a stored response is still current (RFC 9111, section 4.3). */
public final class Validation {
  private static final Set<String> CLIENTS_OWN =
      Set.of("if-none-match", "if-modified-since", "if-range", "range");

  private Validation() {}

  public static boolean hasValidator(HttpFields response) {
    return response.contains(HttpHeader.ETAG) || response.contains(HttpHeader.LAST_MODIFIED);
  }

  /** A client's request without its conditions and ranges, which the cache answers itself. */
  public static HttpFields forWholeBody(HttpFields request) {
    return StoredHeaders.without(request, CLIENTS_OWN::contains);
  }

  /** A request that is conditional on a stored response (section 4.3.1). */
  public static HttpFields conditionalOn(HttpFields stored, HttpFields request) {
    HttpFields.Mutable conditional = HttpFields.build(request);
    String tag = stored.get(HttpHeader.ETAG);
    if (tag != null) {
      conditional.put(HttpHeader.IF_NONE_MATCH, tag);
    }
    String modified = stored.get(HttpHeader.LAST_MODIFIED);
    if (modified != null) {
      conditional.put(HttpHeader.IF_MODIFIED_SINCE, modified);
    }
    return conditional.asImmutable();
  }

  /**
   * Whether a 304 is about the stored response (section 4.3.4). Tags are compared weakly, because
   * servers that compress weaken the tag on a 200 and not on a 304.
   */
  public static boolean confirms(HttpFields notModified, HttpFields stored) {
    String tag = notModified.get(HttpHeader.ETAG);
    String storedTag = stored.get(HttpHeader.ETAG);
    if (tag != null && storedTag != null) {
      return withoutWeakness(tag).equals(withoutWeakness(storedTag));
    }
    return !stored.contains(HttpHeader.LAST_MODIFIED)
        || agrees(notModified, stored, HttpHeader.LAST_MODIFIED);
  }

  /** Whether the 200 answer to a HEAD describes the stored response (section 4.3.5). */
  public static boolean describes(HttpFields head, HttpFields stored, long storedLength) {
    String length = head.get(HttpHeader.CONTENT_LENGTH);
    return agrees(head, stored, HttpHeader.ETAG)
        && agrees(head, stored, HttpHeader.LAST_MODIFIED)
        && (length == null || FieldLists.number(length, Long.MAX_VALUE) == storedLength);
  }

  private static boolean agrees(HttpFields response, HttpFields stored, HttpHeader name) {
    String value = response.get(name);
    return value == null || value.equals(stored.get(name));
  }

  private static String withoutWeakness(String tag) {
    return tag.startsWith("W/") ? tag.substring(2) : tag;
  }
}
