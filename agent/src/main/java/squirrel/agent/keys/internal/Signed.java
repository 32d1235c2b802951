package squirrel.agent.keys.internal;

import static com.google.common.base.Preconditions.checkArgument;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Bytes;
import java.io.IOException;
import java.util.Optional;
import squirrel.agent.keys.Member;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.wire.Json;

/**
 * A JSON message with its signer's certificate, which any member can check and pass on.
 *
 * @param content the JSON that was signed, byte for byte
 */
public record Signed(byte[] content, byte[] certificate, byte[] signature) {
  /** A message whose signature has been checked. */
  public record Opened<T>(Signed signed, NodeId signer, T content) {}

  /**
   * One kind of message.
   *
   * @param label is signed with it, so that no message can pass for one of another kind
   * @param maxBytes of its JSON
   */
  public record Kind<T>(String label, Class<T> type, int maxBytes) {
    /** Throws IllegalArgumentException if the message is too large. */
    public Opened<T> sign(Member member, T content) {
      byte[] json = Json.write(content);
      checkArgument(json.length <= maxBytes, "the message is over %s bytes", maxBytes);
      return new Opened<>(
          new Signed(json, member.certificate(), member.sign(labelled(json))),
          member.id(),
          content);
    }

    /** Empty unless it is well formed, and a member of {@code member}'s group signed it. */
    public Optional<Opened<T>> open(Member member, Signed signed) {
      return unchecked(signed)
          .flatMap(
              content ->
                  member
                      .verify(signed.certificate, labelled(signed.content), signed.signature)
                      .map(signer -> new Opened<>(signed, signer, content)));
    }

    /** What a message says, before the work of checking it. */
    public Optional<T> unchecked(Signed signed) {
      try {
        return signed.content.length > maxBytes
            ? Optional.empty()
            : Optional.of(Json.read(signed.content, type));
      } catch (IOException malformed) {
        return Optional.empty();
      }
    }

    private byte[] labelled(byte[] json) {
      return Bytes.concat((label + "\0").getBytes(UTF_8), json);
    }
  }

  public Signed {
    requireNonNull(content, "content");
    requireNonNull(certificate, "certificate");
    requireNonNull(signature, "signature");
  }
}
