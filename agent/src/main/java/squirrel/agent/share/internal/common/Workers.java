package squirrel.agent.share.internal.common;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import squirrel.agent.internal.Idle;

/**
 * The group's background threads. They end when idle. What keeps the ring or the cache right goes
 * to {@code upkeep} or {@code checks}, which drop nothing: each of their tasks follows from a fetch
 * of this node's user or a change in the ring. The other pools drop work past their queues, which
 * then costs at most a fetch.
 */
public record Workers(
    ExecutorService background,
    ExecutorService upkeep,
    ExecutorService checks,
    ExecutorService pulls,
    ExecutorService audits,
    ExecutorService witnesses,
    ExecutorService preloads,
    ExecutorService chunks,
    ExecutorService notices,
    ScheduledExecutorService timer)
    implements AutoCloseable {

  public static Workers start() {
    ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1, named("share-timer"));
    timer.setRemoveOnCancelPolicy(true);
    return new Workers(
        pool("share-background", 4, 4096),
        pool("share-upkeep", 4, Integer.MAX_VALUE),
        pool("share-check", 8, Integer.MAX_VALUE),
        pool("share-pull", 2, 4096),
        pool("share-audit", 2, 256),
        pool("share-witness", 4, 4096),
        pool("share-preload", 32, 1024),
        unqueued("share-chunk", 32),
        unqueued("share-notice", 32),
        timer);
  }

  @Override
  public void close() {
    List.of(background, upkeep, checks, pulls, audits, witnesses, preloads, chunks, notices, timer)
        .forEach(ExecutorService::shutdownNow);
  }

  private static ExecutorService pool(String name, int threads, int queue) {
    ThreadPoolExecutor pool =
        new ThreadPoolExecutor(
            threads,
            threads,
            Idle.THREAD_MILLIS,
            MILLISECONDS,
            new LinkedBlockingQueue<>(queue),
            named(name),
            new ThreadPoolExecutor.DiscardPolicy());
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }

  /** Refuses work, by throwing, that no thread can take at once. */
  private static ExecutorService unqueued(String name, int threads) {
    return new ThreadPoolExecutor(
        0, threads, Idle.THREAD_MILLIS, MILLISECONDS, new SynchronousQueue<>(), named(name));
  }

  private static ThreadFactory named(String name) {
    return new ThreadFactoryBuilder().setNameFormat(name + "-%d").setDaemon(true).build();
  }
}
