package squirrel.agent.verify;

import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import squirrel.agent.rules.EntityTag;
import squirrel.agent.rules.HttpDates;
import squirrel.protocol.id.NodeId;

/** Tells a changed object from a lie, once a copy's bytes differ from what the origin sends. */
public final class Evidence {
  /**
   * Within this of its Date, a Last-Modified may cover two versions (RFC 9110, section 8.8.2.2).
   */
  private static final Duration SETTLED = Duration.ofMinutes(1);

  private Evidence() {}

  /**
   * Whether a copy's headers name the very version that the origin has now. If they do and the
   * bytes differ, the signer lied, or the origin gives different bytes under one name.
   */
  public static boolean namesSameVersion(HttpFields signed, HttpFields origin, Instant now) {
    if (!Objects.equals(signed.get(HttpHeader.ETAG), origin.get(HttpHeader.ETAG))) {
      return false;
    }
    Claims claims = Claims.inHeaders(origin);
    if (!claims.isEmpty()) {
      return claims.all().equals(Claims.inHeaders(signed).all());
    }
    if (EntityTag.of(origin).filter(tag -> !tag.weak()).isPresent()) {
      return true;
    }
    Optional<Instant> modified = HttpDates.of(signed, HttpHeader.LAST_MODIFIED, now);
    Optional<Instant> sent = HttpDates.of(signed, HttpHeader.DATE, now);
    return modified.isPresent()
        && sent.isPresent()
        && modified.equals(HttpDates.of(origin, HttpHeader.LAST_MODIFIED, now))
        && !modified.get().plus(SETTLED).isAfter(sent.get());
  }

  /**
   * Who signed other bytes as the origin's present version. A member that only renewed an old copy
   * under the new name is to blame, and not its fetcher.
   */
  public static Optional<NodeId> suspect(Sealed copy, HttpFields origin, Instant now) {
    return Stream.of(copy.fetcher(), copy)
        .filter(one -> namesSameVersion(one.statement().fields(), origin, now))
        .map(Sealed::signer)
        .findFirst();
  }
}
