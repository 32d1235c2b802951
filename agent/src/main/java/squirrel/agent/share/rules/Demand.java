package squirrel.agent.share.rules;

import java.time.Duration;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.Url;
import squirrel.agent.rules.CacheControl;

/** How far a client insists on hearing from the origin. It is passed on through the home. */
public enum Demand {
  NONE(null),
  REVALIDATE("max-age=0"),
  RELOAD("no-cache");

  private final @Nullable String directive;

  Demand(@Nullable String directive) {
    this.directive = directive;
  }

  public static Demand of(Call call) {
    if (call.release()) {
      return NONE;
    }
    CacheControl request = CacheControl.ofRequest(call.headers());
    if (request.noCache()) {
      return RELOAD;
    }
    return request.maxAge().filter(Duration::isZero).isPresent() ? REVALIDATE : NONE;
  }

  /**
   * For a request that a stored copy has failed. Any limit on age then counts: the group's copy is
   * seldom newer.
   */
  public static Demand pastCopy(Call call) {
    Demand demand = of(call);
    CacheControl request = CacheControl.ofRequest(call.headers());
    return demand == NONE && request.maxAge().or(request::minFresh).isPresent()
        ? REVALIDATE
        : demand;
  }

  /** The canonical request for a URL. */
  public Call canonical(Url url, Form form, boolean release) {
    HttpFields headers =
        directive == null
            ? form.headers()
            : HttpFields.build(form.headers())
                .add(HttpHeader.CACHE_CONTROL, directive)
                .asImmutable();
    Call call = Call.of("GET", url, headers, Client.AGENT);
    return release ? call.asRelease() : call;
  }
}
