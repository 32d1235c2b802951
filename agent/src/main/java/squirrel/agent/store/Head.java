package squirrel.agent.store;

import java.time.Duration;
import java.time.Instant;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Url;
import squirrel.protocol.id.ObjectKey;

/**
 * All that is stored of a response besides its body. The store holds one for each key and variant.
 *
 * @param url null when the copy is held for the group by its id alone
 * @param variant tells apart the responses of one key; opaque to the store
 * @param received when this node received it, by this node's clock
 * @param initialAge how old it was then
 */
public record Head(
    ObjectKey key,
    @Nullable Url url,
    String variant,
    int status,
    HttpFields headers,
    Instant received,
    Duration initialAge,
    Provenance provenance) {
  public Head withProvenance(Provenance other) {
    return new Head(key, url, variant, status, headers, received, initialAge, other);
  }

  /** Leaves out the headers and the query, which may hold secrets. */
  @Override
  public String toString() {
    return status + " " + (url == null ? key.id() : url);
  }
}
