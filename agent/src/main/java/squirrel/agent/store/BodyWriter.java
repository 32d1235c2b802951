package squirrel.agent.store;

import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.http.Body;
import squirrel.agent.http.HashedBody;
import squirrel.agent.http.Provenance;
import squirrel.agent.internal.MisstatedLengthException;
import squirrel.agent.store.internal.ReaderDemand;
import squirrel.protocol.id.Digest;

/** Carries one body from its source into the store, for as long as anybody wants it. */
final class BodyWriter {
  private static final Logger LOG = LoggerFactory.getLogger(BodyWriter.class);
  private static final AtomicLong SERIALS = new AtomicLong();

  private final long serial = SERIALS.incrementAndGet();
  private final Head head;
  private final Body source;
  private final Supplier<Provenance> atEnd;
  private final BodyFiles.Incoming file;
  private final WriteAdmission intake;
  private final Spool spool;
  private final WriteDriver driver;

  private final CRC32C blockChecksum = new CRC32C();
  private final MessageDigest hasher = Digest.hasher();
  private final AtomicInteger readers = new AtomicInteger();
  private final CompletableFuture<Entry> done = new CompletableFuture<>();
  private final Space.Allotment room;
  private ByteBuffer unwritten = ByteBuffer.allocate(0);
  private volatile boolean purged;

  private int claims;
  private boolean running = true;
  private boolean cancelled;
  private @Nullable Thread waitingForSource;

  BodyWriter(
      Head head,
      Body source,
      Supplier<Provenance> atEnd,
      BodyFiles.Incoming file,
      Space.Allotment room,
      WriteAdmission intake) {
    this.room = room;
    this.head = head;
    this.source = source;
    this.atEnd = atEnd;
    this.file = file;
    this.intake = intake;

    this.spool = new Spool(file.channel(), source.length(), intake.stallLimit());
    this.driver = new WriteDriver(this::step, spool, intake.threads());
  }

  /** Moves up to a block, waiting for the source if need be. False once the write is over. */
  private boolean step() {
    boolean more = false;
    try {
      more = copy();
    } catch (IOException e) {
      fail(e);
    } catch (RuntimeException | Error e) {
      LOG.warn("Storing {} failed", head, e);
      fail(new IOException("storing the response failed", e));
    } finally {
      if (!more) {
        finish();
      }
    }
    return more;
  }

  private boolean copy() throws IOException {
    // Nobody need come back for the end of a body whose bytes have all arrived.
    do {
      if (!fill()) {
        end();
        return false;
      }
      int count =
          (int) Math.min(unwritten.remaining(), BodyFormat.BLOCK - spool.size() % BodyFormat.BLOCK);
      ByteBuffer bytes = unwritten.slice(unwritten.position(), count);
      unwritten.position(unwritten.position() + count);
      if (done.isDone() || !save(bytes)) {
        spool.hold(bytes);
      }
    } while (spool.hasAllExpected());
    return true;
  }

  /** Sees to it that there are unwritten bytes, or returns false at the source's end. */
  private boolean fill() throws IOException {
    while (!unwritten.hasRemaining()) {
      ByteBuffer bytes = nextFromSource();
      if (bytes == null) {
        return false;
      }
      long expected = spool.expected();
      if (expected >= 0 && spool.size() + bytes.remaining() > expected) {
        throw new IOException("the body is longer than the " + expected + " bytes announced");
      }
      unwritten = bytes.slice();
      bytes.position(bytes.limit());
    }
    return true;
  }

  private void end() throws IOException {
    long length = spool.size();
    long expected = spool.expected();
    if (length < expected) {
      throw new EOFException("the body ended after " + length + " of " + expected + " bytes");
    }
    if (!done.isDone()) {
      commit(length);
    }
    spool.end();
  }

  private void finish() {
    try {
      source.close();
    } catch (RuntimeException e) {
      LOG.warn("Closing the source of {} failed", head, e);
    } finally {
      room.close();
      intake.finished(this);
      stopped();
    }
  }

  /** Only this wait may be interrupted: an interrupt during a write would close the file. */
  private @Nullable ByteBuffer nextFromSource() throws IOException {
    synchronized (this) {
      if (cancelled) {
        throw new InterruptedIOException("the download was cancelled");
      }
      waitingForSource = Thread.currentThread();
    }
    try {
      return source.next();
    } catch (MisstatedLengthException e) {
      if (spool.expected() < 0) {
        throw e;
      }
      room.close();
      spool.dropLength();
      done.completeExceptionally(e);
      return ByteBuffer.allocate(0);
    } finally {
      synchronized (this) {
        waitingForSource = null;
        if (cancelled) {
          Thread.interrupted();
        }
      }
    }
  }

  /** Writes bytes that are all of one block, or gives up storing and returns false. */
  private boolean save(ByteBuffer bytes) {
    boolean endsBlock = (spool.size() + bytes.remaining()) % BodyFormat.BLOCK == 0;
    try {
      if (endsBlock) {
        room.take(BodyFormat.BLOCK);
      }
      intake.files().append(file, bytes.duplicate());
    } catch (IOException e) {
      passThrough(e);
      return false;
    }
    blockChecksum.update(bytes.duplicate());
    spool.saved(bytes.remaining(), (int) blockChecksum.getValue());
    if (endsBlock) {
      blockChecksum.reset();
    }
    if (!(source instanceof HashedBody)) {
      hasher.update(bytes);
    }
    return true;
  }

  private void commit(long length) {
    Entry entry;
    try {
      Digest digest =
          source instanceof HashedBody hashed ? hashed.digest() : Digest.fromBytes(hasher.digest());
      entry = new Entry(head.withProvenance(atEnd.get()), length, digest);
      intake.files().append(file, BodyFormat.trailer(spool.checksums(), entry.digest()));
      room.extendTo(Space.charge(entry));
      intake.commit(this, entry, file, room);
    } catch (IOException e) {
      passThrough(e);
      return;
    }
    room.settle(entry.digest());
    done.complete(entry);
  }

  private void passThrough(IOException cause) {
    room.close();
    LOG.debug("Not storing {}: {}", head, cause.getMessage());
    done.completeExceptionally(
        cause instanceof NotStoredException
            ? cause
            : new NotStoredException(intake.space().explain(), cause));
  }

  private void fail(IOException cause) {
    room.close();
    done.completeExceptionally(cause);
    spool.fail(cause);
  }

  /** Adds a claim; false if the last one has gone already. */
  synchronized boolean claim() {
    if (claims < 0) {
      return false;
    }
    claims++;
    return true;
  }

  void release() {
    synchronized (this) {
      if (--claims > 0) {
        return;
      }
      claims = -1;
      if (!running) {
        intake.files().release(file);
        return;
      }
    }
    if (!spool.hasAllExpected()) {
      cancel();
    }
  }

  void cancel() {
    synchronized (this) {
      cancelled = true;
      if (waitingForSource != null) {
        waitingForSource.interrupt();
      }
    }
    spool.fail(new InterruptedIOException("the download was cancelled"));
    driver.runToEnd();
  }

  private synchronized void stopped() {
    running = false;
    if (claims < 0) {
      intake.files().release(file);
    }
  }

  /** Lets the readers finish, but keeps the response out of the store. */
  void purge() {
    purged = true;
  }

  /** Whether this write began before {@code other}, for the same slot. */
  boolean precedes(BodyWriter other) {
    return serial < other.serial && Slot.of(head).equals(Slot.of(other.head));
  }

  boolean purged() {
    return purged;
  }

  /** Counts a reader that comes, with 1, or goes, with -1. */
  void countReader(int change) {
    readers.addAndGet(change);
  }

  ReaderDemand demand() {
    if (spool.isAwaited()) {
      return ReaderDemand.WAITING;
    }
    return readers.get() > 0 ? ReaderDemand.READING : ReaderDemand.NONE;
  }

  Head head() {
    return head;
  }

  WriteDriver driver() {
    return driver;
  }

  Spool spool() {
    return spool;
  }

  CompletableFuture<Entry> done() {
    return done;
  }
}
