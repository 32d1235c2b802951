package squirrel.agent.http;

import com.google.common.base.Ascii;
import org.jspecify.annotations.Nullable;

/**
 * Where an answer's bytes came from.
 *
 * @param forward why the request went on to the origin; null when it did not
 * @param reason what else there is to say, such as why the answer was not stored or shared
 */
public record Outcome(From from, @Nullable Forward forward, @Nullable Reason reason) {
  public static final Outcome LOCAL_HIT = new Outcome(From.LOCAL, null, null);
  public static final Outcome PEER_HIT = new Outcome(From.PEER, null, null);

  /** The place that had the body. One that a home had to fetch for this request is the origin's. */
  public enum From {
    LOCAL,
    PEER,
    ORIGIN
  }

  /** The values of {@code fwd} in RFC 9211, section 2.2. */
  public enum Forward {
    BYPASS,
    METHOD,
    URI_MISS,
    VARY_MISS,
    MISS,
    REQUEST,
    STALE,
    PARTIAL
  }

  public static Outcome forwarded(Forward forward, @Nullable Reason reason) {
    return new Outcome(From.ORIGIN, forward, reason);
  }

  public Outcome because(@Nullable Reason other) {
    return new Outcome(from, forward, other);
  }

  /** The value of the Cache-Status header (RFC 9211). */
  public String cacheStatus() {
    if (forward == null) {
      return from == From.PEER ? "squirrel; hit; detail=peer" : "squirrel; hit; detail=local";
    }
    String fwd = Ascii.toLowerCase(forward.name()).replace('_', '-');
    return "squirrel; fwd=" + fwd + "; detail=" + (reason == null ? "origin" : reason.token());
  }
}
