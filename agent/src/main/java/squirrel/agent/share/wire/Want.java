package squirrel.agent.share.wire;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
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
 * @param witnessed the copy is to come with its witnesses' statements, of which two will do for a
 *     hash
 */
public record Want(
    ObjectKey key,
    Form form,
    @Nullable String url,
    boolean release,
    Demand demand,
    @Nullable Digest held,
    boolean needsHash,
    @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean witnessed) {
  public Want {
    requireNonNull(key, "key");
    requireNonNull(form, "form");
    requireNonNull(demand, "demand");
    checkArgument(url == null || Url.parse(url).key().equals(key), "the URL is not the key's");
  }

  public Want(
      ObjectKey key,
      Form form,
      @Nullable String url,
      boolean release,
      Demand demand,
      @Nullable Digest held,
      boolean needsHash) {
    this(key, form, url, release, demand, held, needsHash, false);
  }

  public Want witnessed(boolean wanted) {
    return new Want(key, form, url, release, demand, held, needsHash, wanted);
  }

  /** Any copy of an object, by its id alone. */
  public static Want of(ObjectKey key, Form form) {
    return new Want(key, form, null, false, Demand.NONE, null, false);
  }

  public Want withoutUrl() {
    return new Want(key, form, null, release, demand, held, needsHash, witnessed);
  }

  /** Leaves out the URL, whose query must not reach a log. */
  @Override
  public String toString() {
    return "Want " + key.id();
  }
}
