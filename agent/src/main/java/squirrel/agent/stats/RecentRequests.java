package squirrel.agent.stats;

import com.google.common.base.Ascii;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import squirrel.agent.http.Exchange;
import squirrel.agent.http.Reason;
import squirrel.agent.http.Url;

/** The latest requests, in memory alone. Not thread-safe. */
final class RecentRequests {
  private static final int KEPT = 1_000;
  private static final int MAX_URL = 500;
  private static final int MAX_METHOD = 20;

  private record Timed(long time, Exchange exchange) {}

  private final Deque<Timed> newestFirst = new ArrayDeque<>();

  /** Does as little as it can, since every hit comes by here and few are ever looked at. */
  void add(long time, Exchange exchange) {
    if (newestFirst.size() == KEPT) {
      newestFirst.removeLast();
    }
    newestFirst.addFirst(
        new Timed(
            time, exchange.url().target().length() > MAX_URL ? shortened(exchange) : exchange));
  }

  List<RecentRequest> latest(int limit) {
    return newestFirst.stream().limit(Math.max(0, limit)).map(RecentRequests::describe).toList();
  }

  void clear() {
    newestFirst.clear();
  }

  private static Exchange shortened(Exchange whole) {
    Url url = whole.url();
    var cut = new Url(url.scheme(), url.host(), url.port(), url.target().substring(0, MAX_URL));
    return new Exchange(
        whole.method(), cut, whole.client(), whole.status(), whole.outcome(), whole.bytes());
  }

  private static RecentRequest describe(Timed timed) {
    Exchange exchange = timed.exchange();
    Reason reason = exchange.outcome().reason();
    return new RecentRequest(
        timed.time(),
        Ascii.truncate(exchange.method(), MAX_METHOD, ""),
        Ascii.truncate(exchange.url().toString(), MAX_URL, "..."),
        exchange.status(),
        Ascii.toLowerCase(exchange.outcome().from().name()),
        reason == null ? null : reason.token(),
        reason == null ? null : reason.sentence(),
        exchange.bytes());
  }
}
