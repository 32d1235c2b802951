package squirrel.agent.proxy;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.MultimapBuilder;
import com.google.common.collect.Multiset;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;

/**
 * The places for requests that may block, each good for a thread. A host may hold only so many of
 * those that are still free, so however many of its requests hang, other hosts find places.
 */
final class RequestSlots {
  static final int MAX_RUNNING = 2048;
  static final int MAX_QUEUED_FOR_A_HOST = 2048;
  private static final int MAX_QUEUED = 8192;

  /** One host alone stops at three quarters of the places. */
  private static final int HELD_FOR_EACH_FREE = 3;

  private final Multiset<String> running = HashMultiset.create();
  private final ListMultimap<String, Job> queued =
      MultimapBuilder.linkedHashKeys().linkedListValues().build();
  private final Executor threads;
  private final int most;

  /** Work that keeps its place until its result is complete, though its thread may leave sooner. */
  interface Job {
    /** Never throws. After a pause it goes on on {@code threads}. */
    CompletionStage<?> run(Executor threads);
  }

  RequestSlots(Executor threads, int most) {
    this.threads = threads;
    this.most = most;
  }

  /** Runs {@code job} now or in its turn, or returns false if too many wait. */
  synchronized boolean submit(String host, Job job) {
    if (hasRoom(host)) {
      start(host, job);
      return true;
    }
    return queued.size() < MAX_QUEUED
        && queued.get(host).size() < MAX_QUEUED_FOR_A_HOST
        && queued.put(host, job);
  }

  private boolean hasRoom(String host) {
    return running.count(host) < HELD_FOR_EACH_FREE * (most - running.size());
  }

  private void start(String host, Job job) {
    running.add(host);
    threads.execute(
        () -> {
          var unused = job.run(threads).whenComplete((result, failure) -> finished(host));
        });
  }

  private synchronized void finished(String host) {
    running.remove(host);
    for (String waiting : List.copyOf(queued.keySet())) {
      while (queued.containsKey(waiting) && hasRoom(waiting)) {
        start(waiting, queued.get(waiting).remove(0));
      }
    }
  }
}
