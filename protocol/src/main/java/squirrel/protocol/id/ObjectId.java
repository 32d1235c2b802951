package squirrel.protocol.id;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import com.google.common.hash.Hashing;
import java.nio.ByteBuffer;

/** An object's place on the ring: the first 128 bits of the SHA-1 of its normalised URL. */
public record ObjectId(long hi, long lo) implements RingId {
  @SuppressWarnings("deprecation") // SHA-1 only spreads objects here: ObjectKey tells them apart.
  public static ObjectId of(String name) {
    ByteBuffer bytes = ByteBuffer.wrap(Hashing.sha1().hashBytes(name.getBytes(UTF_8)).asBytes());
    return new ObjectId(bytes.getLong(), bytes.getLong());
  }

  @JsonCreator
  public static ObjectId parse(String text) {
    ByteBuffer bytes = Hex.parse(text, DIGITS, "an object id");
    return new ObjectId(bytes.getLong(), bytes.getLong());
  }

  @JsonValue
  @Override
  public String toString() {
    return hex();
  }
}
