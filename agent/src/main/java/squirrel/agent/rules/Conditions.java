package squirrel.agent.rules;

import java.time.Instant;
import java.util.Optional;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/** A client's conditions, judged against the response that it would get (RFC 9110, section 13). */
public final class Conditions {
  private Conditions() {}

  /** Whether a request could be answered with a 304. */
  public static boolean presentIn(HttpFields request) {
    return request.contains(HttpHeader.IF_NONE_MATCH)
        || request.contains(HttpHeader.IF_MODIFIED_SINCE);
  }

  /** Whether the client already has this response (RFC 9111, section 4.3.2). */
  public static boolean notModified(HttpFields request, HttpFields response, Instant now) {
    if (request.contains(HttpHeader.IF_NONE_MATCH)) {
      return request.getValuesList(HttpHeader.IF_NONE_MATCH).stream()
          .anyMatch(tags -> names(tags, response));
    }
    Optional<Instant> since = HttpDates.of(request, HttpHeader.IF_MODIFIED_SINCE, now);
    HttpHeader changed =
        response.contains(HttpHeader.LAST_MODIFIED) ? HttpHeader.LAST_MODIFIED : HttpHeader.DATE;
    return since.isPresent()
        && HttpDates.of(response, changed, now).filter(at -> !at.isAfter(since.get())).isPresent();
  }

  private static boolean names(String tags, HttpFields response) {
    // Equal text also serves the origins whose tags lack quotes.
    if (tags.equals("*") || tags.equals(response.get(HttpHeader.ETAG))) {
      return true;
    }
    return EntityTag.of(response)
        .filter(tag -> EntityTag.parseList(tags).stream().anyMatch(tag::matchesWeakly))
        .isPresent();
  }

  /**
   * Whether the part that the client has is of this very version, so that a range cannot splice two
   * (section 13.1.5). True without If-Range.
   */
  public static boolean allowsRange(HttpFields request, HttpFields response, Instant now) {
    String condition = request.get(HttpHeader.IF_RANGE);
    if (condition == null) {
      return true;
    }
    Optional<EntityTag> tag = EntityTag.parse(condition);
    if (tag.isPresent()) {
      return EntityTag.of(response).filter(tag.get()::matchesStrongly).isPresent();
    }
    // Section 8.8.2.2: a file can change twice within the second in which it was served.
    Optional<Instant> modified = HttpDates.of(response, HttpHeader.LAST_MODIFIED, now);
    return modified.isPresent()
        && modified.equals(HttpDates.parse(condition, now))
        && HttpDates.of(response, HttpHeader.DATE, now)
            .filter(modified.get()::isBefore)
            .isPresent();
  }
}
