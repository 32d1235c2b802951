package squirrel.agent.verify;

import static java.nio.charset.StandardCharsets.UTF_8;

import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Provenance;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.wire.Json;

/** A seal whose signatures have been checked, with what they say. */
public record Sealed(Seal seal, NodeId signer, Statement statement, @Nullable Sealed basis) {
  /** The seal of the member that fetched the body. */
  public Sealed fetcher() {
    return basis == null ? this : basis;
  }

  /** The record to store with a peer's copy. */
  public Provenance provenance(boolean vouched) {
    return new Provenance(true, vouched, new String(Json.write(seal), UTF_8));
  }
}
