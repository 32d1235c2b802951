package squirrel.agent.share.internal.witnesses;

import com.google.common.collect.Sets;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import squirrel.agent.keys.internal.Signed;
import squirrel.agent.rules.CacheControl;
import squirrel.agent.rules.Freshness;
import squirrel.agent.rules.StoredHeaders;
import squirrel.agent.rules.Variants;
import squirrel.agent.store.Head;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.NodeId;

/**
 * The response on which two witnesses agree. Neither alone can add a header, or lengthen its life.
 *
 * @param fresh both statements are; otherwise the origin has to confirm the version
 */
public record Agreement(
    List<NodeId> witnesses, Digest decoded, HttpFields headers, Duration age, boolean fresh) {
  /** These restrain a browser, so cutting one would give a lone witness power too. */
  private static final Set<String> NEVER_CUT =
      Set.of(
          "content-type",
          "content-disposition",
          "content-security-policy",
          "cross-origin-embedder-policy",
          "cross-origin-opener-policy",
          "cross-origin-resource-policy",
          "permissions-policy",
          "referrer-policy",
          "x-content-type-options",
          "x-frame-options");

  private static final Set<String> LIFETIME = Set.of("cache-control", "expires", "last-modified");

  /** One checked statement, with its response's age. */
  record Account(Signed.Opened<Witness> statement, Head head, boolean fresh) {
    Duration freshFor() {
      return Freshness.lifetime(head).minus(head.initialAge());
    }
  }

  /** Empty if the two saw different things. */
  static Optional<Agreement> of(Account one, Account other) {
    Digest decoded = one.statement.content().decoded();
    HttpFields first = one.head.headers();
    HttpFields second = other.head.headers();
    Predicate<String> agreed = name -> first.getValuesList(name).equals(second.getValuesList(name));
    Set<String> varies = Sets.union(Variants.varyNames(first), Variants.varyNames(second));
    if (one.statement.signer().equals(other.statement.signer())
        || !decoded.equals(other.statement.content().decoded())
        || one.head.status() != other.head.status()
        || !NEVER_CUT.stream().allMatch(agreed)
        || !Set.of("accept-encoding")
            .containsAll(
                Sets.symmetricDifference(Variants.varyNames(first), Variants.varyNames(second)))) {
      return Optional.empty();
    }
    Head sooner = one.freshFor().compareTo(other.freshFor()) <= 0 ? one.head : other.head;
    HttpFields.Mutable headers =
        HttpFields.build(StoredHeaders.without(first, agreed.negate().or("age"::equals)));
    headers.putDate(HttpHeader.DATE, sooner.received().minus(sooner.initialAge()).toEpochMilli());
    if (!agreed.test("vary")) {
      headers.put(HttpHeader.VARY, String.join(", ", varies));
    }
    CacheControl control = CacheControl.parse(headers);
    if (!LIFETIME.stream().allMatch(agreed) && control.sMaxAge().or(control::maxAge).isEmpty()) {
      headers.add(HttpHeader.CACHE_CONTROL, "max-age=" + Freshness.lifetime(sooner).toSeconds());
    }
    return Optional.of(
        new Agreement(
            List.of(one.statement.signer(), other.statement.signer()),
            decoded,
            headers.asImmutable(),
            sooner.initialAge(),
            one.fresh && other.fresh));
  }

  /** Whether the origin's present headers name the version that both witnesses read. */
  public boolean isConfirmedBy(HttpFields origin) {
    HttpHeader validator =
        origin.contains(HttpHeader.ETAG) ? HttpHeader.ETAG : HttpHeader.LAST_MODIFIED;
    return headers.contains(validator)
        && Objects.equals(headers.get(validator), origin.get(validator));
  }
}
