package squirrel.agent.share.wire;

import static java.util.Objects.requireNonNull;

import squirrel.agent.share.rules.Form;
import squirrel.protocol.id.ObjectKey;

/** A shared object in a bundle, by id alone. */
public record Item(ObjectKey key, Form form) {
  public Item {
    requireNonNull(key, "key");
    requireNonNull(form, "form");
  }

  public Want want() {
    return Want.of(key, form);
  }
}
