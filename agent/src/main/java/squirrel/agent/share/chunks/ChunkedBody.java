package squirrel.agent.share.chunks;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.google.common.collect.Lists;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.http.Body;
import squirrel.agent.rules.ByteRange;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.spread.ChunkList;
import squirrel.protocol.spread.ChunkSchedule;

/** A range of a body, which one thread for each holder fetches by a {@link ChunkSchedule}. */
final class ChunkedBody implements Body {
  private static final Logger LOG = LoggerFactory.getLogger(ChunkedBody.class);
  private static final int CHUNKS_AHEAD_PER_HOLDER = 2;

  /** How often an idle thread looks whether another holder's chunk is overdue. */
  private static final long IDLE_MILLIS = 50;

  /** Gets one chunk, and checks it. */
  interface ChunkSource {
    byte[] fetch(Peer holder, int chunk) throws IOException;
  }

  private final ChunkList list;
  private final ByteRange range;
  private final List<Peer> holders;
  private final ChunkSource fetcher;
  private final ExecutorService threads;
  private final Runnable onClose;
  private final ChunkSchedule schedule;
  private final Map<Integer, byte[]> arrived = new HashMap<>();
  private final List<Future<?>> workers = new ArrayList<>();
  private boolean closed;

  ChunkedBody(
      ChunkList list,
      ByteRange range,
      List<Peer> holders,
      ChunkSource fetcher,
      ExecutorService threads,
      Runnable onClose) {
    this.list = list;
    this.range = range;
    this.holders = holders;
    this.fetcher = fetcher;
    this.threads = threads;
    this.onClose = onClose;
    this.schedule =
        new ChunkSchedule(
            list.chunkAt(range.first()),
            list.chunkAt(range.last()) + 1,
            CHUNKS_AHEAD_PER_HOLDER * holders.size(),
            Lists.transform(holders, Peer::id));
  }

  @Override
  public long length() {
    return range.length();
  }

  @Override
  public synchronized @Nullable ByteBuffer next() throws IOException {
    if (workers.isEmpty() && !closed) {
      start();
    }
    while (!schedule.isDone()) {
      if (closed || schedule.isStuck() || threads.isShutdown()) {
        throw new IOException("no holder is left to send the next chunk");
      }
      OptionalInt chunk = schedule.take();
      if (chunk.isPresent()) {
        notifyAll();
        return part(
            requireNonNull(arrived.remove(chunk.getAsInt())), list.offset(chunk.getAsInt()), range);
      }
      pause();
    }
    close();
    return null;
  }

  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      workers.forEach(worker -> worker.cancel(true));
      arrived.clear();
      onClose.run();
      notifyAll();
    }
  }

  private void start() {
    for (Peer holder : holders) {
      try {
        workers.add(threads.submit(() -> work(holder)));
      } catch (RejectedExecutionException e) {
        schedule.failed(holder.id());
      }
    }
  }

  private void work(Peer holder) {
    try {
      for (OptionalInt chunk = claim(holder); chunk.isPresent(); chunk = claim(holder)) {
        deliver(holder, chunk.getAsInt(), fetcher.fetch(holder, chunk.getAsInt()));
      }
    } catch (IOException e) {
      LOG.debug("Member {} sends no more chunks: {}", holder.id(), e.toString());
    } finally {
      retire(holder);
    }
  }

  private synchronized OptionalInt claim(Peer holder) throws InterruptedIOException {
    while (!closed && !schedule.isDone()) {
      OptionalInt chunk = schedule.next(holder.id(), now());
      if (chunk.isPresent()) {
        return chunk;
      }
      pause();
    }
    return OptionalInt.empty();
  }

  private synchronized void deliver(Peer holder, int chunk, byte[] bytes) {
    if (schedule.arrived(holder.id(), chunk, now()) && !closed) {
      arrived.put(chunk, bytes);
      notifyAll();
    }
  }

  private synchronized void retire(Peer holder) {
    schedule.failed(holder.id());
    notifyAll();
  }

  /** What a range has of the chunk that begins at an offset. */
  static ByteBuffer part(byte[] bytes, long offset, ByteRange range) {
    int from = (int) Math.max(0, range.first() - offset);
    int to = (int) Math.min(bytes.length, range.last() + 1 - offset);
    return ByteBuffer.wrap(bytes, from, to - from).slice();
  }

  @SuppressWarnings("WaitNotInLoop") // Both callers loop.
  private void pause() throws InterruptedIOException {
    try {
      wait(IDLE_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("cancelled");
    }
  }

  private static long now() {
    return NANOSECONDS.toMillis(System.nanoTime());
  }
}
