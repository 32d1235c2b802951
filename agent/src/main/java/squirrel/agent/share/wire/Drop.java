package squirrel.agent.share.wire;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.ObjectKey;

/**
 * Tells a member to forget an object, which can only cause a fetch.
 *
 * @param version the body to forget; null for all
 */
public record Drop(ObjectKey key, @Nullable Digest version) {
  public Drop {
    requireNonNull(key, "key");
  }
}
