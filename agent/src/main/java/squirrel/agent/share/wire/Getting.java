package squirrel.agent.share.wire;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.Digest;

/**
 * A request to a holder. With a URL in {@code want}, the holder first revalidates a stale copy.
 *
 * @param version the body wanted, fresh or not; null for any that is fresh or on its way
 * @param offset the first byte wanted
 */
public record Getting(Want want, @Nullable Digest version, long offset) {
  public Getting {
    requireNonNull(want, "want");
    checkArgument(offset >= 0, "the offset is negative");
  }
}
