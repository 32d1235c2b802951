package squirrel.agent.store;

import com.google.common.collect.Iterables;
import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Body;
import squirrel.agent.http.Provenance;
import squirrel.protocol.id.ObjectKey;

/** The writes in progress: admits them, and commits or purges them. */
final class WriteAdmission implements AutoCloseable {
  /** Each takes a file, and may take a thread. */
  static final int MAX_WRITES = 1024;

  /** Downloads that may last leave the other places to those that end soon. */
  static final int MAX_LONG_WRITES = 768;

  private static final int SHORT_BYTES = 1 << 20;
  private static final Duration STOP_PATIENCE = Duration.ofSeconds(2);

  private final Catalog catalog;
  private final BodyFiles files;
  private final Space space;
  private final Buffers buffers;
  private final Duration stallLimit;
  private final Runnable onCommit;
  private final Set<BodyWriter> pumps = ConcurrentHashMap.newKeySet();
  private final WriteThreads threads =
      new WriteThreads(() -> Iterables.transform(pumps, BodyWriter::driver));

  WriteAdmission(
      Catalog catalog,
      BodyFiles files,
      Space space,
      Buffers buffers,
      Duration stallLimit,
      Runnable onCommit) {
    this.catalog = catalog;
    this.files = files;
    this.space = space;
    this.buffers = buffers;
    this.stallLimit = stallLimit;
    this.onCommit = onCommit;
  }

  Write begin(Head head, Body source, Supplier<Provenance> atEnd, boolean forReader)
      throws NotStoredException {
    if (catalog.problem() != null) {
      throw new NotStoredException(Refusal.READ_ONLY);
    }
    boolean isShort = source.length() >= 0 && source.length() <= SHORT_BYTES;
    if (pumps.size() >= (isShort ? MAX_WRITES : MAX_LONG_WRITES)) {
      throw new NotStoredException(Refusal.BUSY);
    }
    Entry expected = new Entry(head, plausible(source.length()), head.key().urlHash());
    Space.Allotment room = space.reserve(Space.charge(expected), source.length() >= 0);
    BodyWriter pump = new BodyWriter(head, source, atEnd, create(room), room, this);
    Write write = new Write(pump, buffers);
    pumps.add(pump);
    // Nobody reads an empty body, so nothing else would wait for its entry; and one block that is
    // at hand is not worth a thread.
    if (source.length() == 0 || (source.length() < BodyFormat.BLOCK && Bodies.isInMemory(source))) {
      pump.driver().stepIfFree();
    } else if (forReader) {
      threads.watch();
    } else {
      pump.driver().startThread();
    }
    if (threads.isClosed()) {
      pump.cancel();
    }
    return write;
  }

  /** Cut, so that an absurd Content-Length cannot overflow into a small charge. */
  static long plausible(long length) {
    return Math.min(Math.max(0, length), Long.MAX_VALUE / 4);
  }

  private BodyFiles.Incoming create(Space.Allotment room) throws NotStoredException {
    try {
      return files.create();
    } catch (IOException e) {
      room.close();
      throw new NotStoredException(space.explain(), e);
    }
  }

  void commit(BodyWriter pump, Entry entry, BodyFiles.Incoming file, Space.Allotment room)
      throws IOException {
    synchronized (catalog) {
      if (pump.purged()) {
        throw new NotStoredException(Refusal.PURGED);
      }
      catalog.commit(entry, file);
      room.close();
      // A slow download must not later replace a response that was fetched after it.
      pumps.stream().filter(other -> other.precedes(pump)).forEach(BodyWriter::purge);
    }
    onCommit.run();
  }

  void finished(BodyWriter pump) {
    pumps.remove(pump);
  }

  WriteThreads threads() {
    return threads;
  }

  /** Call before removing the keys from the catalog, so that no write slips in between. */
  void purge(Predicate<ObjectKey> keys) {
    pumps.stream().filter(pump -> keys.test(pump.head().key())).forEach(BodyWriter::purge);
  }

  int writing() {
    return pumps.size();
  }

  BodyFiles files() {
    return files;
  }

  Space space() {
    return space;
  }

  Duration stallLimit() {
    return stallLimit;
  }

  @Override
  public void close() {
    threads.close();
    pumps.forEach(BodyWriter::cancel);
    // A reader's thread may be committing one, so the store's own are not all there is to wait for.
    long deadline = System.nanoTime() + STOP_PATIENCE.toNanos();
    while (!pumps.isEmpty() && System.nanoTime() - deadline < 0) {
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(5));
    }
    if (!pumps.isEmpty()) {
      LoggerFactory.getLogger(WriteAdmission.class).debug("A download did not stop in time");
    }
  }
}
