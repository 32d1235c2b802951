package squirrel.agent.store;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.lang.ref.Cleaner;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Body;
import squirrel.protocol.id.Digest;

/**
 * Small bodies that were read and checked, in direct buffers that any number of sockets can send at
 * once. Bodies are named by their content, so a copy here is never out of date.
 */
final class MemoryTier {
  static final int MAX_BODY = 2 << 20;

  /** What a buffer and its place in the map cost on the heap. */
  private static final int OVERHEAD = 256;

  private static final long MAX_GARBAGE = 16 << 20;
  private static final long COLLECTION_GAP_NANOS = TimeUnit.SECONDS.toNanos(30);
  private static final Cleaner CLEANER = Cleaner.create();

  private final Cache<Digest, ByteBuffer> bodies;
  private final AtomicLong allocated = new AtomicLong();
  private final AtomicLong lastCollection =
      new AtomicLong(System.nanoTime() - COLLECTION_GAP_NANOS);
  private volatile long limit;

  MemoryTier(long limit) {
    this.limit = limit;
    this.bodies =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumWeight(limit)
            .<Digest, ByteBuffer>weigher((digest, bytes) -> bytes.capacity() + OVERHEAD)
            .build();
  }

  /** The shared buffer: slice it before reading. */
  @Nullable ByteBuffer get(Digest digest) {
    return bodies.getIfPresent(digest);
  }

  /** Whether a body of this length may be loaded now, under a limit that may have changed. */
  boolean admits(long length, long currentLimit) {
    if (currentLimit != limit) {
      limit = currentLimit;
      bodies.policy().eviction().orElseThrow().setMaximum(currentLimit);
    }
    return length <= Math.min(MAX_BODY, limit / 4) && hasRoomForGarbage();
  }

  /**
   * An evicted buffer may still be on its way to a socket, so only the collector can free it, and a
   * quiet heap gives it no cause to run. Until it has, bodies are served from disk.
   */
  private boolean hasRoomForGarbage() {
    if (allocated.get() - limit <= MAX_GARBAGE) {
      return true;
    }
    long last = lastCollection.get();
    long now = System.nanoTime();
    if (now - last >= COLLECTION_GAP_NANOS && lastCollection.compareAndSet(last, now)) {
      System.gc();
    }
    return false;
  }

  /** Reads all of {@code body} into memory, and closes it. */
  ByteBuffer load(Digest digest, Body body) throws IOException {
    try (body) {
      int length = (int) body.length();
      ByteBuffer bytes = ByteBuffer.allocateDirect(length);
      AtomicLong counter = allocated;
      counter.addAndGet(length);
      CLEANER.register(bytes, () -> counter.addAndGet(-length));
      for (ByteBuffer part = body.next(); part != null; part = body.next()) {
        bytes.put(part);
      }
      ByteBuffer shared = bytes.flip().asReadOnlyBuffer();
      bodies.put(digest, shared);
      return shared;
    }
  }

  void remove(Digest digest) {
    bodies.invalidate(digest);
  }

  void clear() {
    bodies.invalidateAll();
  }

  long bytes() {
    return bodies.policy().eviction().orElseThrow().weightedSize().orElse(0);
  }
}
