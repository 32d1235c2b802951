package squirrel.protocol.id;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import java.nio.ByteBuffer;

/** A member's place on the ring: the first 128 bits of the SHA-256 of its public key. */
public record NodeId(long hi, long lo) implements RingId, Comparable<NodeId> {
  public static NodeId ofPublicKey(byte[] encoded) {
    Digest digest = Digest.of(encoded);
    return new NodeId(digest.a(), digest.b());
  }

  @JsonCreator
  public static NodeId parse(String text) {
    ByteBuffer bytes = Hex.parse(text, DIGITS, "a node id");
    return new NodeId(bytes.getLong(), bytes.getLong());
  }

  @Override
  public int compareTo(NodeId other) {
    return ORDER.compare(this, other);
  }

  @JsonValue
  @Override
  public String toString() {
    return hex();
  }
}
