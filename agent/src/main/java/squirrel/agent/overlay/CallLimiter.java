package squirrel.agent.overlay;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.google.common.base.Ticker;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.eclipse.jetty.http.HttpStatus;
import squirrel.protocol.id.NodeId;

/**
 * Decides whether a call may start. Each member has limits of its own, so that one that floods
 * costs the others nothing, and ring messages are counted apart, so that downloads cannot starve
 * them.
 */
final class CallLimiter {
  static final int CALLS_AT_ONCE = 256;
  static final int CALLS_A_SECOND = 10_000;
  static final int RING_MESSAGES_A_SECOND = 1_000;
  static final int REQUEST_BYTES_AT_ONCE = 8 << 20;

  /** All members together may have this many times one member's share in progress. */
  private static final int SHARES = 4;

  private static final int PRUNE_ABOVE = 1024;

  private record Lane(NodeId member, boolean ring) {}

  private static final class Use {
    long second;
    int started;
    int running;
    long bytes;
  }

  private final Map<Lane, Use> lanes = new HashMap<>();
  private final Use allRing = new Use();
  private final Use allCalls = new Use();
  private final Ticker ticker;

  CallLimiter(Ticker ticker) {
    this.ticker = ticker;
  }

  /** Returns what to run, once, when the call has ended. */
  synchronized Runnable admit(CallHead head) throws CallHead.Declined {
    long second = NANOSECONDS.toSeconds(ticker.read());
    if (lanes.size() > PRUNE_ABOVE) {
      lanes.values().removeIf(use -> use.running == 0 && use.second != second);
    }
    boolean ring = head.op().equals(CallHead.RING);
    Use own = lanes.computeIfAbsent(new Lane(head.caller().peer().id(), ring), lane -> new Use());
    Use all = ring ? allRing : allCalls;
    own.started = own.second == second ? own.started + 1 : 1;
    own.second = second;
    if (own.started > (ring ? RING_MESSAGES_A_SECOND : CALLS_A_SECOND) || !fits(own, head, 1)) {
      throw new CallHead.Declined(HttpStatus.TOO_MANY_REQUESTS_429, "this member calls too much");
    }
    if (!fits(all, head, SHARES)) {
      throw new CallHead.Declined(
          HttpStatus.SERVICE_UNAVAILABLE_503, "too many calls are in progress");
    }
    count(own, all, 1, head.length());
    return () -> count(own, all, -1, -head.length());
  }

  private static boolean fits(Use use, CallHead head, int shares) {
    return use.running < shares * CALLS_AT_ONCE
        && use.bytes + head.length() <= (long) shares * REQUEST_BYTES_AT_ONCE;
  }

  private synchronized void count(Use own, Use all, int calls, int bytes) {
    for (Use use : List.of(own, all)) {
      use.running += calls;
      use.bytes += bytes;
    }
  }
}
