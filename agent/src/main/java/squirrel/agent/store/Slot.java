package squirrel.agent.store;

import squirrel.protocol.id.ObjectKey;

/** The place of one entry: a newer response in the same slot replaces it. */
record Slot(ObjectKey key, String variant) {
  static Slot of(Head head) {
    return new Slot(head.key(), head.variant());
  }
}
