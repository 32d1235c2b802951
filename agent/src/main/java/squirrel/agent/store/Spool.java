package squirrel.agent.store;

import com.google.common.primitives.Ints;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import squirrel.agent.internal.MisstatedLengthException;

/**
 * The bytes of a write in progress, between its one writer and any number of readers.
 *
 * <p>They go straight to the file, so a write holds no memory, and no reader holds up another. If
 * the file can take no more, a window of memory carries the rest of the body, at the pace of the
 * slowest reader that is still moving.
 */
final class Spool {
  private static final int BLOCK = BodyFormat.BLOCK;
  private static final int MAX_WINDOW_BLOCKS = 16;

  private final FileChannel file;

  private final Duration stallLimit;
  private final List<byte[]> window = new ArrayList<>();
  private final Set<Cursor> cursors = new HashSet<>();
  private int[] checksums = new int[4];
  private long expected;
  private boolean lengthIsMisstated;
  private long inFile;
  private long windowStart;
  private long size;
  private long readable;
  private boolean ended;
  private boolean lastBytesAwaited;
  private @Nullable IOException failure;

  /** A reader's place. The window does not move past it. */
  static final class Cursor {
    private final boolean mayOutliveLength;
    private long position;
    private boolean toldOfLength;
    private volatile boolean waits;

    private Cursor(long position, boolean mayOutliveLength) {
      this.mayOutliveLength = mayOutliveLength;
      this.position = position;
    }

    /** Says whether the reader is asking for bytes just now. */
    void setWaiting(boolean waiting) {
      waits = waiting;
    }
  }

  Spool(FileChannel file, long expected, Duration stallLimit) {
    this.file = file;
    this.expected = expected;
    this.stallLimit = stallLimit;
  }

  /** The next bytes are in the file. They are all of one block, which has this checksum so far. */
  synchronized void saved(int count, int checksum) {
    int block = (int) (inFile / BLOCK);
    checksums = Ints.ensureCapacity(checksums, block + 1, block);
    checksums[block] = checksum;
    inFile += count;
    windowStart = inFile;
    grow(count);
  }

  /** Takes bytes that the file could not. From then on nothing more is {@link #saved}. */
  synchronized void hold(ByteBuffer bytes) throws IOException {
    while (bytes.hasRemaining()) {
      int offset = (int) ((size - windowStart) % BLOCK);
      if (offset == 0 && window.size() == MAX_WINDOW_BLOCKS) {
        awaitReaders();
        windowStart += BLOCK;
        window.add(window.remove(0));
      } else if (offset == 0) {
        window.add(new byte[BLOCK]);
      }
      int count = Math.min(bytes.remaining(), BLOCK - offset);
      bytes.get(window.get(window.size() - 1), offset, count);
      grow(count);
    }
  }

  private void grow(int count) {
    lastBytesAwaited = isAwaited();
    size += count;
    // A client takes the last byte of a known length as the end, and may ask again at once.
    if (size != expected) {
      readable = size;
      notifyAll();
    }
  }

  /**
   * Waits until the window's first block is no longer needed, or needed only by stalled readers.
   */
  private void awaitReaders() throws IOException {
    long needed = windowStart + BLOCK;
    long slowest = -1;
    long deadline = 0;
    while (cursors.isEmpty() || slowest() < needed) {
      if (slowest() != slowest
          || cursors.stream().noneMatch(cursor -> cursor.position >= readable)) {
        slowest = slowest();
        deadline = System.nanoTime() + stallLimit.toNanos();
      } else if (System.nanoTime() - deadline >= 0) {
        long stalled = slowest;
        cursors.removeIf(cursor -> cursor.position == stalled);
        continue;
      }
      await(stallLimit.toMillis());
    }
  }

  private long slowest() {
    return cursors.stream().mapToLong(cursor -> cursor.position).min().orElse(0);
  }

  synchronized int[] checksums() {
    return Arrays.copyOf(checksums, (int) BodyFormat.blocks(inFile));
  }

  /** The bytes that have arrived. */
  synchronized long size() {
    return size;
  }

  /** Whether a reader was already waiting when the latest bytes arrived. */
  synchronized boolean isReadAsItArrives() {
    return lastBytesAwaited;
  }

  /** Whether a reader is waiting for bytes that have not arrived. */
  synchronized boolean isAwaited() {
    return cursors.stream().anyMatch(cursor -> cursor.waits && cursor.position >= readable);
  }

  synchronized boolean hasAllExpected() {
    return size == expected;
  }

  /** The stated length has proved wrong, which each reader is told before it gets another byte. */
  synchronized void dropLength() {
    expected = -1;
    lengthIsMisstated = true;
    readable = size;
    notifyAll();
  }

  /** The stated length, or -1. */
  synchronized long expected() {
    return expected;
  }

  synchronized void end() {
    ended = true;
    readable = size;
    notifyAll();
  }

  synchronized void fail(IOException cause) {
    if (!ended && failure == null) {
      failure = cause;
      notifyAll();
    }
  }

  /** The body's length, or -1 until it is known. */
  synchronized long length() {
    return ended ? size : expected;
  }

  /** With {@code mayOutliveLength}, the reader is told of a misstated length only once. */
  synchronized Cursor join(long position, boolean mayOutliveLength) {
    Cursor cursor = new Cursor(position, mayOutliveLength);
    cursors.add(cursor);
    notifyAll();
    return cursor;
  }

  synchronized void leave(Cursor cursor) {
    cursors.remove(cursor);
    notifyAll();
  }

  /** Has the waiting readers look again at what else they wait for. */
  synchronized void wakeReaders() {
    notifyAll();
  }

  /**
   * Waits for bytes at the cursor or the body's end; or returns false once {@code sooner} holds.
   */
  synchronized boolean await(Cursor cursor, BooleanSupplier closed, BooleanSupplier sooner)
      throws IOException {
    while (true) {
      checkReadable(cursor, closed);
      if (cursor.position < readable || ended) {
        return true;
      } else if (sooner.getAsBoolean()) {
        return false;
      }
      await(0);
    }
  }

  private void checkReadable(Cursor cursor, BooleanSupplier closed) throws IOException {
    // An interrupt during a read would close the file under the other readers.
    if (closed.getAsBoolean() || Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException("the reader was closed");
    }
    if (failure != null) {
      throw new IOException(failure.getMessage(), failure);
    }
    if (lengthIsMisstated && !cursor.toldOfLength) {
      cursor.toldOfLength = cursor.mayOutliveLength;
      throw new MisstatedLengthException();
    }
  }

  /** The blocks that have bytes for the cursor; after {@link #await}, none means the end. */
  synchronized long blocksAhead(Cursor cursor) {
    return cursor.position < readable ? BodyFormat.blocks(readable) - cursor.position / BLOCK : 0;
  }

  /** Puts bytes in {@code into}, of which there must be some at the cursor. */
  void read(Cursor cursor, ByteBuffer into, BooleanSupplier closed) throws IOException {
    long position;
    long first;
    long end;
    long available;
    int[] blocks;
    synchronized (this) {
      checkReadable(cursor, closed);
      position = cursor.position;
      if (position >= windowStart) {
        copyFromWindow(position, into);
        advance(cursor, into.remaining());
        return;
      } else if (position >= inFile) {
        throw new IOException(
            "this reader fell too far behind a download that is not being stored");
      }
      available = readable - position;
      first = position / BLOCK;
      end = Math.min(inFile, first * BLOCK + into.capacity());
      blocks = Arrays.copyOfRange(checksums, (int) first, (int) BodyFormat.blocks(end));
    }
    BodyFormat.readBlocks(file, first, blocks, into.clear().limit((int) (end - first * BLOCK)));
    into.position((int) (position % BLOCK));
    into.limit((int) Math.min(into.limit(), into.position() + available));
    synchronized (this) {
      advance(cursor, into.remaining());
    }
  }

  private void copyFromWindow(long position, ByteBuffer into) {
    int offset = (int) ((position - windowStart) % BLOCK);
    byte[] block = window.get((int) ((position - windowStart) / BLOCK));
    into.clear().put(block, offset, (int) Math.min(BLOCK - offset, readable - position)).flip();
  }

  private void advance(Cursor cursor, int count) {
    cursor.position += count;
    if (window.size() == MAX_WINDOW_BLOCKS) {
      notifyAll();
    }
  }

  @SuppressWarnings("WaitNotInLoop") // Both callers loop.
  private void await(long millis) throws IOException {
    if (failure != null) {
      throw failure;
    }
    try {
      wait(millis);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while waiting for a download");
    }
  }
}
