package squirrel.agent.store;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import squirrel.agent.internal.Idle;

/** The threads for writes that no reader drives, and the timer that finds those writes. */
final class WriteThreads implements AutoCloseable {
  private static final long CHECK_MILLIS = 25;

  private final Supplier<Iterable<WriteDriver>> writes;
  private final AtomicBoolean checkIsDue = new AtomicBoolean();
  private final ScheduledThreadPoolExecutor timer =
      new ScheduledThreadPoolExecutor(
          1, named("store-timer"), new ThreadPoolExecutor.DiscardPolicy());
  private final ThreadPoolExecutor pool =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          Idle.THREAD_MILLIS,
          MILLISECONDS,
          new SynchronousQueue<>(),
          named("store-write-%d"));
  private volatile boolean closed;

  WriteThreads(Supplier<Iterable<WriteDriver>> writes) {
    this.writes = writes;
    timer.setKeepAliveTime(Idle.THREAD_MILLIS, MILLISECONDS);
    timer.allowCoreThreadTimeOut(true);
  }

  private static ThreadFactory named(String format) {
    return new ThreadFactoryBuilder().setNameFormat(format).setDaemon(true).build();
  }

  /** Works after closing too, since a cancelled write needs a thread to end on. */
  void execute(Runnable write) {
    pool.execute(write);
  }

  /** Says that a write has been left to its readers, who may not come back. */
  void watch() {
    if (checkIsDue.compareAndSet(false, true)) {
      var unused = timer.schedule(this::check, CHECK_MILLIS, MILLISECONDS);
    }
  }

  private void check() {
    checkIsDue.set(false);
    for (WriteDriver write : writes.get()) {
      if (write.checkAttended()) {
        watch();
      }
    }
  }

  boolean isClosed() {
    return closed;
  }

  @Override
  public void close() {
    closed = true;
    timer.shutdownNow();
    pool.setKeepAliveTime(1, MILLISECONDS);
  }
}
