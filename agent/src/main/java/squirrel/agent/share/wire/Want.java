package squirrel.agent.share.wire;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Url;
import squirrel.agent.share.rules.Demand;
import squirrel.agent.share.rules.Form;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.ObjectKey;

/**
 * An object that a member wants, and all that it tells others of the request.
 *
 * @param url given only to a member that may have to ask the origin, and only for a listed site
 * @param held the version of the requester's stale copy
 * @param needsHash a copy is of no use unless its headers carry a hash
 */
public record Want(
    ObjectKey key,
    Form form,
    @Nullable String url,
    boolean release,
    Demand demand,
    @Nullable Digest held,
    boolean needsHash) {
  public Want {
    requireNonNull(key, "key");
    requireNonNull(form, "form");
    requireNonNull(demand, "demand");
    checkArgument(url == null || Url.parse(url).key().equals(key), "the URL is not the key's");
  }

  /** Any copy of an object, by its id alone. */
  public static Want of(ObjectKey key, Form form) {
    return new Want(key, form, null, false, Demand.NONE, null, false);
  }

  public Want withoutUrl() {
    return new Want(key, form, null, release, demand, held, needsHash);
  }

  /** Leaves out the URL, whose query must not reach a log. */
  @Override
  public String toString() {
    return "Want " + key.id();
  }
}
