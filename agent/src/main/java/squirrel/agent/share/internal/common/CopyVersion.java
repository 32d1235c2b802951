package squirrel.agent.share.internal.common;

import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.ObjectKey;

/** Names a copy for as long as what was signed about it still holds. */
public record CopyVersion(ObjectKey key, String variant, Digest digest, long received) {
  public static CopyVersion of(Entry entry) {
    Head head = entry.head();
    return new CopyVersion(
        head.key(), head.variant(), entry.digest(), head.received().toEpochMilli());
  }
}
