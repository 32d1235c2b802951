package squirrel.agent.origin;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Body;

/** An open connection to an origin, in HTTP/1.1 or HTTP/2. */
interface OriginConnection {
  /** A response whose head has come. */
  record Response(ResponseHead head, Body body) {}

  /** How many requests it can carry at once; none once it is closed or retired. */
  int capacity();

  boolean isMultiplexed();

  /**
   * Sends a request and waits for the head of the answer.
   *
   * @param done runs once, however this ends, when the request no longer needs the connection
   */
  Response send(OriginRequest attempt, Runnable done) throws IOException;

  /** Completes when it has closed. */
  CompletableFuture<@Nullable Void> closed();

  void close();
}
