package squirrel.agent.inventory;

import com.google.common.base.Ascii;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import squirrel.agent.rules.Freshness;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;

/**
 * A stored response as commands show it.
 *
 * @param url null when it is held for the group by its id alone
 * @param received milliseconds since 1970
 * @param freshSeconds how much longer it is fresh; negative once it is stale
 * @param shared the group may have it
 * @param vouched this computer fetched it, or matched it to a hash from the origin or the URL
 */
public record Copy(
    @Nullable String url,
    String id,
    int status,
    long bytes,
    String sha256,
    long received,
    long freshSeconds,
    boolean shared,
    boolean vouched) {
  /** A page of copies must fit in one control frame. */
  private static final int MAX_URL = 2000;

  static Copy of(Entry entry, Instant now) {
    Head head = entry.head();
    return new Copy(
        head.url() == null ? null : Ascii.truncate(head.url().full(), MAX_URL, "..."),
        head.key().id().toString(),
        head.status(),
        entry.length(),
        entry.digest().toString(),
        head.received().toEpochMilli(),
        Freshness.lifetime(head).minus(Freshness.age(head, now)).toSeconds(),
        head.provenance().shared(),
        head.provenance().vouched());
  }
}
