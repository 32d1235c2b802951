package squirrel.protocol.id;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import com.google.common.hash.Hashing;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** A SHA-256 value. */
public record Digest(long a, long b, long c, long d) {
  public static final int BYTES = 32;

  /** Hashes {@code content}. */
  public static Digest of(byte[] content) {
    return fromBytes(Hashing.sha256().hashBytes(content).asBytes());
  }

  /** A running hash, whose result {@link #fromBytes} takes. */
  public static MessageDigest hasher() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java runtime has SHA-256", e);
    }
  }

  /** Wraps a hash that is already computed. */
  public static Digest fromBytes(byte[] hash) {
    if (hash.length != BYTES) {
      throw new IllegalArgumentException("a SHA-256 has 32 bytes, not " + hash.length);
    }
    ByteBuffer bytes = ByteBuffer.wrap(hash);
    return new Digest(bytes.getLong(), bytes.getLong(), bytes.getLong(), bytes.getLong());
  }

  @JsonCreator
  public static Digest parse(String text) {
    return fromBytes(Hex.parse(text, 2 * BYTES, "a SHA-256").array());
  }

  public byte[] bytes() {
    return ByteBuffer.allocate(BYTES).putLong(a).putLong(b).putLong(c).putLong(d).array();
  }

  @JsonValue
  @Override
  public String toString() {
    return HexFormat.of().formatHex(bytes());
  }
}
