package squirrel.agent.origin;

import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Body;
import squirrel.agent.http.Call;

/** One request, and what its failures so far have taught about the connection that it needs. */
final class OriginRequest {
  final Call call;
  final Waiter waiter;
  final @Nullable Upload upload;

  /** It takes no connection that has begun this many requests, as servers retire them by count. */
  volatile int placeLimit = Integer.MAX_VALUE;

  /** It takes no idle HTTP/1.1 connection, since the others may be as dead as the last. */
  boolean shunsIdle;

  /** The server has said HTTP_1_1_REQUIRED. */
  volatile boolean needsHttp1;

  OriginRequest(Call call, Waiter waiter, Executor executor) {
    this.call = call;
    this.waiter = waiter;
    Body body = call.body();
    upload = body == null || body.length() == 0 ? null : new Upload(body, executor);
  }
}
