package squirrel.agent.store;

import com.google.common.base.Preconditions;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import squirrel.agent.http.Body;
import squirrel.agent.store.internal.ReaderDemand;

/**
 * A claim on a response that is being stored. Each Write and each of its readers is one claim; when
 * the last is closed before the body has arrived, the download is cancelled and nothing is kept.
 */
public final class Write implements AutoCloseable {
  private final BodyWriter pump;
  private final Buffers buffers;
  private final Spool.Cursor start;
  private final AtomicBoolean closed = new AtomicBoolean();
  private final boolean claimed;

  Write(BodyWriter pump, Buffers buffers) {
    this.pump = pump;
    this.buffers = buffers;
    this.claimed = pump.claim();
    this.start = pump.spool().join(0, false);
  }

  public Head head() {
    return pump.head();
  }

  /** The body's length, or -1 until it is known. */
  public long length() {
    return pump.spool().length();
  }

  /**
   * Reads from {@code offset} to the end, waiting for bytes as they arrive. The last come only once
   * the entry can be looked up. A failure of the source is an IOException; a failure to store is
   * not.
   */
  public Body reader(long offset) {
    Preconditions.checkArgument(offset >= 0, "a negative offset");
    return follower(offset, false);
  }

  /**
   * A {@link #reader} of the whole body that reads the source itself for as long as it keeps up,
   * which saves a thread. Its thread must never be interrupted: that would fail all readers. Only
   * such a reader can go on past a misstated length.
   */
  public Body drivingReader() {
    return follower(0, true);
  }

  private Body follower(long offset, boolean drives) {
    Body reader = new Follower(pump, buffers, offset, drives);
    pump.spool().leave(start);
    return reader;
  }

  /**
   * Completes with the entry, or fails: with {@link NotStoredException} as soon as the store gives
   * up, while the readers carry on, or else with the source's failure. Once it has failed, start no
   * new readers. Its callbacks run before the readers see the end, so they must be quick.
   */
  public CompletableFuture<Entry> done() {
    return pump.done();
  }

  /** Another claim, for another holder. If every claim has been closed, its readers fail. */
  public Write retain() {
    return new Write(pump, buffers);
  }

  /** Another claim, unless the write has ended or been given up: then look in the store. */
  public Optional<Write> follow() {
    Write claim = retain();
    if (claim.claimed && !done().isDone()) {
      return Optional.of(claim);
    }
    claim.close();
    return Optional.empty();
  }

  /** What this write's readers want of it just now, whoever's they are. */
  public ReaderDemand demand() {
    return pump.demand();
  }

  /** False for a claim that came after the last had been closed: fetch anew instead. */
  public boolean claimed() {
    return claimed;
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      pump.spool().leave(start);
      if (claimed) {
        pump.release();
      }
    }
  }
}
