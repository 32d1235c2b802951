package squirrel.agent.store;

import squirrel.protocol.id.Digest;

/** A body in the store, which one or more entries name. */
record Stored(Digest digest, long length) {
  static Stored of(Entry entry) {
    return new Stored(entry.digest(), entry.length());
  }
}
