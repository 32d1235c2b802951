package squirrel.agent.verify;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.google.common.collect.Comparators;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.Digest;

/**
 * What the member that fetched a response signs.
 *
 * @param url the SHA-256 of the URL
 * @param variant the part of the canonical request that chose this response
 * @param time when the origin made it, in milliseconds by the signer's clock
 * @param chunks for a large body, the SHA-256 of the list of its chunks' hashes
 */
public record Statement(
    Digest url,
    String variant,
    int status,
    List<Field> headers,
    long time,
    long length,
    Digest digest,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Digest chunks) {
  /** How far two members' clocks are taken to differ at most. */
  private static final Duration CLOCK_SKEW = Duration.ofDays(1);

  public Statement {
    requireNonNull(url, "url");
    requireNonNull(variant, "variant");
    requireNonNull(digest, "digest");
    checkArgument(length >= 0, "the length is negative");
    headers = Field.bounded(headers);
    checkArgument(status >= 200 && status <= 599, "the status is not a final one");
  }

  /** For a body that does not come in chunks. */
  public Statement(
      Digest url,
      String variant,
      int status,
      List<Field> headers,
      long time,
      long length,
      Digest digest) {
    this(url, variant, status, headers, time, length, digest, null);
  }

  public HttpFields fields() {
    return Field.toHeaders(headers);
  }

  /** The copy's age: what its holder says, unless the signed time shows that to be a replay. */
  public Duration age(Duration claimed, Instant now) {
    Duration atLeast = Duration.between(Instant.ofEpochMilli(time), now).minus(CLOCK_SKEW);
    return Comparators.max(claimed, atLeast);
  }
}
