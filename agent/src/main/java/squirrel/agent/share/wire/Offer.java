package squirrel.agent.share.wire;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Longs;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.rules.Varies;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.ObjectKey;
import squirrel.protocol.ring.Peer;

/**
 * Says who holds a version of an object.
 *
 * @param freshMillis how much longer it is fresh; a span, since clocks differ
 * @param holders empty for the sender itself; otherwise a directory that is handed over
 * @param vintage of the sender's own copy
 */
public record Offer(
    ObjectKey key,
    Form form,
    Varies varies,
    Digest version,
    long length,
    long freshMillis,
    List<Peer> holders,
    long uses,
    @Nullable Vintage vintage) {
  private static final int MAX_HOLDERS = 8;
  private static final long MAX_FRESH_MILLIS = Duration.ofDays(3650).toMillis();

  public Offer {
    requireNonNull(key, "key");
    requireNonNull(form, "form");
    requireNonNull(varies, "varies");
    requireNonNull(version, "version");
    holders = List.copyOf(holders);
    freshMillis = Longs.constrainToRange(freshMillis, 0, MAX_FRESH_MILLIS);
    checkArgument(length >= 0, "the length is negative");
    checkArgument(holders.size() <= MAX_HOLDERS, "too many holders");
  }
}
