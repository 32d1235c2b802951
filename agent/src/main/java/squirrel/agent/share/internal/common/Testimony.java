package squirrel.agent.share.internal.common;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.List;
import squirrel.agent.http.Provenance;
import squirrel.agent.keys.internal.Signed;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.wire.Json;

/**
 * What is stored with a copy about who read its body from the origin. It is the JSON in {@link
 * Provenance#witnesses}, and part of the store's format 3.
 *
 * @param own this node read all of it from the origin, and so may be a witness
 * @param agreed the two witnesses to whom this node held the body and the stored headers, if it did
 * @param statements other members' for this body, to pass on
 */
public record Testimony(boolean own, List<NodeId> agreed, List<Signed> statements) {
  private static final Testimony NONE = new Testimony(false, List.of(), List.of());

  /** For a body that this node has just read from the origin, and that the group may have. */
  public static final Provenance READ_FROM_ORIGIN =
      new Testimony(true, List.of(), List.of()).onto(Provenance.OWN_SHARED);

  public Testimony {
    agreed = List.copyOf(agreed);
    statements = List.copyOf(statements);
  }

  public static Testimony of(Provenance provenance) {
    try {
      return provenance.witnesses().isEmpty()
          ? NONE
          : Json.read(provenance.witnesses().getBytes(UTF_8), Testimony.class);
    } catch (IOException e) {
      return NONE;
    }
  }

  public Provenance onto(Provenance provenance) {
    return provenance.withWitnesses(new String(Json.write(this), UTF_8));
  }
}
