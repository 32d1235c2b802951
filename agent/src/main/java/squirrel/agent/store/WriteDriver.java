package squirrel.agent.store;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;

/**
 * Decides which thread takes the next step of one write.
 *
 * <p>A reader that has caught up would only wait, so it takes the steps itself. A thread of the
 * store's takes over when no reader does, and hands back when one is waiting again.
 */
final class WriteDriver {
  /** A large body that comes this fast gains from being stored and delivered on two cores. */
  private static final long FAST_BYTES_A_MILLISECOND = 20_000;

  private static final long LARGE_BYTES = 2 << 20;

  private final BooleanSupplier step;
  private final Spool spool;
  private final WriteThreads threads;
  private final long began = System.nanoTime();

  /** Held by the thread that takes steps, and for good once the write is over. */
  private final AtomicBoolean taken = new AtomicBoolean();

  private final AtomicBoolean unattended = new AtomicBoolean();
  private final AtomicInteger dependants = new AtomicInteger();
  private volatile boolean ending;

  /** {@code step} returns false once the write is over. */
  WriteDriver(BooleanSupplier step, Spool spool, WriteThreads threads) {
    this.step = step;
    this.spool = spool;
    this.threads = threads;
  }

  boolean isFree() {
    return !taken.get();
  }

  /** Takes one step on the calling thread, unless another thread is taking them. */
  void stepIfFree() {
    if (taken.compareAndSet(false, true) && step.getAsBoolean()) {
      release();
    }
  }

  /** Gives the steps to a thread of the store's, unless another thread is taking them. */
  void startThread() {
    if (taken.compareAndSet(false, true)) {
      threads.execute(this::run);
    }
  }

  /** For a write that was cancelled, whose next step is its last. */
  void runToEnd() {
    ending = true;
    startThread();
  }

  /** Counts a reader that takes no steps: one that comes, with 1, or goes, with -1. */
  void countDependants(int change) {
    if (dependants.addAndGet(change) > 0) {
      startThread();
    }
  }

  /** Starts a thread if no step was taken since the last call. Returns whether to call again. */
  boolean checkAttended() {
    if (isFree() && unattended.getAndSet(true)) {
      startThread();
    }
    return isFree();
  }

  private void run() {
    while (step.getAsBoolean()) {
      if (!needsThread() && spool.isReadAsItArrives()) {
        release();
        return;
      }
    }
  }

  private void release() {
    unattended.set(false);
    taken.set(false);
    if (needsThread()) {
      startThread();
    } else {
      spool.wakeReaders();
      threads.watch();
    }
  }

  private boolean needsThread() {
    long millis = (System.nanoTime() - began) / 1_000_000;
    return ending
        || dependants.get() > 0
        || spool.size() >= Math.max(LARGE_BYTES, millis * FAST_BYTES_A_MILLISECOND);
  }
}
