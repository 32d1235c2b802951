package squirrel.agent.origin;

import com.google.common.base.CharMatcher;
import java.util.EnumSet;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;
import squirrel.agent.config.Settings.OriginSection;
import squirrel.agent.http.Body;
import squirrel.agent.http.Call;
import squirrel.agent.http.HopByHop;
import squirrel.agent.http.Url;

/**
 * How one server is reached. Requests share connections only when their ways are equal, so a change
 * of settings takes effect at once.
 *
 * @param tunnelled an upstream proxy is asked to CONNECT, and not handed the requests
 * @param guarded only a permitted address will do
 * @param networkChanges the count of {@link NetworkChangeDetector}, so that no connection is used
 *     across one
 */
record OriginRoute(
    String host,
    int port,
    boolean tunnelled,
    boolean guarded,
    @Nullable Upstream upstream,
    OriginSection settings,
    int networkChanges) {
  /**
   * The request target for {@code url}: an upstream proxy that is handed the request needs all of
   * it.
   */
  String prefix(Url url) {
    return upstream == null || tunnelled ? "" : url.origin();
  }

  /** The headers to send: the client's end-to-end ones, and an upstream proxy's login. */
  HttpFields.Mutable headers(Call call) {
    HttpFields.Mutable headers = HttpFields.build(HopByHop.strip(call.headers()));
    headers.remove(EnumSet.of(HttpHeader.HOST, HttpHeader.CONTENT_LENGTH, HttpHeader.EXPECT));
    Body body = call.body();
    if (body != null && body.length() >= 0) {
      headers.add(HttpHeader.CONTENT_LENGTH, Long.toString(body.length()));
    }
    return upstream == null || tunnelled ? headers : headers.add(upstream.headers());
  }

  OriginRoute after(int moreMoves) {
    return new OriginRoute(host, port, tunnelled, guarded, upstream, settings, moreMoves);
  }

  /** The host as TLS wants it, without an IPv6 address's brackets or a name's last dot. */
  String bareHost() {
    return CharMatcher.anyOf("[].").trimFrom(host);
  }

  @Override
  public String toString() {
    return host + ":" + port;
  }
}
