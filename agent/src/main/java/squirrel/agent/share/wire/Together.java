package squirrel.agent.share.wire;

import static java.util.Objects.requireNonNull;

import squirrel.protocol.spread.Bundle;

/** Objects that a member fetched together. */
public record Together(Bundle<Item> bundle) {
  public Together {
    requireNonNull(bundle, "bundle");
  }
}
