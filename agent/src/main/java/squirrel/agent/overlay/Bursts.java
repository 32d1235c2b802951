package squirrel.agent.overlay;

import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.common.base.Ticker;

/**
 * Tells a busy peer from one that has gone. A page brings a hundred calls at once, and in a class
 * the peer is loading the same page, so it may pause for longer than a request's patience. Giving
 * up on it would send the whole page over the uplink again.
 */
final class Bursts {
  /** How long a busy peer may pause, and how long a burst lasts after its peak. */
  static final long PAUSE_NANOS = SECONDS.toNanos(3);

  /** So many calls that wait at once make a burst. */
  static final int CALLS = 12;

  private final Ticker ticker;
  private int waiting;
  private long peakAt;

  Bursts(Ticker ticker) {
    this.ticker = ticker;
    peakAt = ticker.read() - PAUSE_NANOS;
  }

  synchronized void beginWait() {
    waiting++;
  }

  synchronized void endWait() {
    if (waiting-- >= CALLS) {
      peakAt = ticker.read();
    }
  }

  /** A peer that was gone before the burst began has been quiet for too long to be excused. */
  synchronized boolean excuses(long quietNanos) {
    return quietNanos < PAUSE_NANOS && (waiting >= CALLS || ticker.read() - peakAt < PAUSE_NANOS);
  }
}
