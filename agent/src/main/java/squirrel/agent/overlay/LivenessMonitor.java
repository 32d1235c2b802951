package squirrel.agent.overlay;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.google.common.primitives.Longs;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.Semaphore;
import squirrel.protocol.ring.Absence;

/**
 * Waits on a peer, and tells slow from silent: it pings while it waits, and counts only the time in
 * which nothing at all arrives.
 */
final class LivenessMonitor {
  private static final int LOOKS = 10;
  private static final long SHORTEST_LOOK_NANOS = MILLISECONDS.toNanos(2);
  private static final long LONGEST_LOOK_NANOS = MILLISECONDS.toNanos(250);

  /** A hundred waiters that looked more often would add to the load that they wait out. */
  private static final long LOOK_IN_A_BURST_NANOS = MILLISECONDS.toNanos(200);

  /** What is waited for. */
  @FunctionalInterface
  interface Arrival {
    boolean happened() throws IOException;
  }

  private final Semaphore signal = new Semaphore(0);
  private final PeerConnection link;
  private final Bursts bursts;

  LivenessMonitor(PeerConnection link, Bursts bursts) {
    this.link = link;
    this.bursts = bursts;
  }

  /** Makes the waiter look again. */
  void wake() {
    signal.release();
  }

  /**
   * Fails after {@code silenceNanos} without a sign of life, or after {@code limitNanos} however
   * lively the peer. Both are put off while {@link Bursts} excuses it.
   */
  void await(Arrival arrival, long silenceNanos, long limitNanos) throws IOException {
    bursts.beginWait();
    try {
      watch(arrival, silenceNanos, limitNanos);
    } finally {
      bursts.endWait();
    }
  }

  private void watch(Arrival arrival, long silenceNanos, long limitNanos) throws IOException {
    long look =
        Longs.constrainToRange(silenceNanos / LOOKS, SHORTEST_LOOK_NANOS, LONGEST_LOOK_NANOS);
    long heard = link.bytesHeard();
    long quiet = 0;
    long waited = 0;
    signal.drainPermits();
    while (!arrival.happened()) {
      if (link.hasEnded()) {
        throw new PeerException(
            Absence.CLOSED, "the connection to " + link.address() + " has closed");
      }
      boolean busy = bursts.excuses(link.quietNanos());
      if (quiet >= silenceNanos && !busy) {
        throw new PeerSilentException(
            link.address() + " was silent for " + NANOSECONDS.toMillis(quiet) + " ms");
      }
      if (waited - (busy ? Bursts.PAUSE_NANOS : 0) >= limitNanos) {
        throw new PeerSilentException(
            link.address() + " answers pings, but has not begun to reply");
      }
      long step = busy ? LOOK_IN_A_BURST_NANOS : look;
      if (quiet >= look) {
        link.ping(step / 2);
      }
      // If this process was itself paused, for garbage collection or sleep, that was not the peer's
      // silence.
      long paused = Math.min(pause(busy ? step : Math.min(step, silenceNanos - quiet)), 2 * step);
      quiet += paused;
      waited += paused;
      if (link.bytesHeard() != heard) {
        heard = link.bytesHeard();
        quiet = 0;
        link.noteHeard();
      }
    }
  }

  private long pause(long nanos) throws InterruptedIOException {
    long start = System.nanoTime();
    try {
      if (signal.tryAcquire(nanos, NANOSECONDS)) {
        signal.drainPermits();
      }
      return System.nanoTime() - start;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while waiting for " + link.address());
    }
  }
}
