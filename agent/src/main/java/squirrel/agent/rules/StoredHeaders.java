package squirrel.agent.rules;

import java.time.Duration;
import java.time.Instant;
import java.util.Set;
import java.util.function.Predicate;
import org.eclipse.jetty.http.DateGenerator;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import squirrel.agent.http.Call;
import squirrel.agent.http.HopByHop;

/** Which header fields are stored, and how they are updated (RFC 9111, sections 3.1 and 3.2). */
public final class StoredHeaders {
  private static final Duration RELEASE_LIFETIME = Duration.ofDays(1);

  /** Age is worked out anew, and the only cookies that get this far are those of CDNs. */
  private static final Set<String> OMITTED = Set.of("age", "set-cookie");

  /** Fields that describe the stored bytes, which an update leaves as they are. */
  private static final Set<String> OF_THE_BODY =
      Set.of(
          "content-length",
          "content-encoding",
          "content-range",
          "content-md5",
          "content-digest",
          "repr-digest",
          "etag");

  private StoredHeaders() {}

  /** The fields of a response that are stored. */
  public static HttpFields of(HttpFields response) {
    return without(HopByHop.strip(response), OMITTED::contains);
  }

  /**
   * As {@link #of}, with what a copy needs in order to age alike on every machine: a Date (RFC
   * 9110, section 6.6.1) and, for a release artifact that states none, a lifetime.
   */
  public static HttpFields ofOrigin(Call call, int status, HttpFields response, Instant received) {
    HttpFields.Mutable stored = HttpFields.build(of(response));
    if (HttpDates.of(stored, HttpHeader.DATE, received).isEmpty()) {
      stored.put(HttpHeader.DATE, DateGenerator.formatDate(received));
    }
    if (call.release() && status == HttpStatus.OK_200 && !Freshness.isExplicit(stored)) {
      stored.add(HttpHeader.CACHE_CONTROL, "max-age=" + RELEASE_LIFETIME.toSeconds());
    }
    return stored.asImmutable();
  }

  /** Stored fields after a 304 or a HEAD. The old Date goes even if no new one comes. */
  public static HttpFields updated(HttpFields stored, HttpFields response) {
    HttpFields update = without(of(response), OF_THE_BODY::contains);
    return HttpFields.build(without(stored, name -> name.equals("date") || update.contains(name)))
        .add(update)
        .asImmutable();
  }

  /** The fields but those whose lower-case name is {@code dropped}. */
  public static HttpFields without(HttpFields fields, Predicate<String> dropped) {
    HttpFields.Mutable kept = HttpFields.build(fields.size());
    for (HttpField field : fields) {
      if (!dropped.test(field.getLowerCaseName())) {
        kept.add(field);
      }
    }
    return kept.asImmutable();
  }
}
