package squirrel.agent.share.internal.witnesses;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Comparators;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.eclipse.jetty.http.HttpFields;
import squirrel.agent.http.Provenance;
import squirrel.agent.keys.internal.Signed;
import squirrel.agent.rules.Freshness;
import squirrel.agent.rules.StoredHeaders;
import squirrel.agent.share.rules.Form;
import squirrel.agent.store.Head;
import squirrel.agent.verify.Field;
import squirrel.agent.verify.PeerHeaders;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.ObjectKey;

/**
 * A member's statement that it read a whole 200 response from the origin itself. It is of its own
 * kind, since a seal is also given for a copy that was only revalidated.
 *
 * @param url the SHA-256 of the URL
 * @param variant the part of the request that chose this response, but for its coding
 * @param time when the origin made it, in milliseconds by the signer's clock
 * @param decoded the SHA-256 of the body without its content coding
 */
public record Witness(
    Digest url, String variant, int status, List<Field> headers, long time, Digest decoded) {
  public static final Signed.Kind<Witness> KIND =
      new Signed.Kind<>("squirrel witness 1", Witness.class, 16 << 10);

  public Witness {
    requireNonNull(url, "url");
    requireNonNull(variant, "variant");
    requireNonNull(decoded, "decoded");
    headers = List.copyOf(headers);
    checkArgument(time >= 0, "the time is negative");
  }

  /** Witnesses agree on the decoded body, so they need not have asked for the same coding. */
  public static String variantOf(Form form, HttpFields response) {
    return new Form(form.accept(), false, form.origin()).variant(response);
  }

  HttpFields fields() {
    return PeerHeaders.shared(Field.toHeaders(headers));
  }

  /**
   * The response as it would be stored now. Its age rests on the signed times alone: on a holder's
   * word, an honest witness of an old version could be passed off as a witness of the present one.
   */
  Head head(ObjectKey key, Instant now) {
    HttpFields fields = fields();
    Instant made = Instant.ofEpochMilli(time);
    Duration age =
        Comparators.max(
            Duration.between(made, now),
            Freshness.initialAge(StoredHeaders.without(fields, "age"::equals), now, now));
    return new Head(key, null, "", status, fields, now, Freshness.plausible(age), Provenance.LOCAL);
  }
}
