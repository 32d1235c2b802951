package squirrel.protocol.id;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

/**
 * Names an object without revealing its URL. The id finds its home; the SHA-256 keeps two URLs
 * apart even if somebody makes their SHA-1 collide.
 */
public record ObjectKey(ObjectId id, Digest urlHash) {
  public ObjectKey {
    requireNonNull(id, "id");
    requireNonNull(urlHash, "url_hash");
  }

  public static ObjectKey of(String name) {
    return new ObjectKey(ObjectId.of(name), Digest.of(name.getBytes(UTF_8)));
  }
}
