package squirrel.agent.store;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Body;

/** Reads a body while it is being written. */
final class Follower implements Body {
  private final BodyWriter pump;
  private final Buffers buffers;
  private final Spool.Cursor cursor;
  private final long length;
  private final boolean drives;
  private final AtomicBoolean closed;
  private @Nullable ByteBuffer buffer;

  /** With {@code drives}, it carries the write forward itself when no other thread does. */
  Follower(BodyWriter pump, Buffers buffers, long offset, boolean drives) {
    this.drives = drives;
    this.pump = pump;
    this.buffers = buffers;
    this.closed = new AtomicBoolean(!pump.claim());
    this.cursor = pump.spool().join(offset, drives);
    count(closed.get() ? 0 : 1);
    long whole = pump.spool().length();
    this.length = whole < 0 ? -1 : Math.max(0, whole - offset);
  }

  @Override
  public long length() {
    return length;
  }

  @Override
  public @Nullable ByteBuffer next() throws IOException {
    if (closed.get()) {
      throw new IOException("the download was cancelled");
    }
    // Slow downloads spend their time waiting, and hundreds of them can share a few buffers.
    giveBack();
    awaitBytes();
    return read();
  }

  private void awaitBytes() throws IOException {
    WriteDriver driver = pump.driver();
    cursor.setWaiting(true);
    try {
      while (!pump.spool().await(cursor, closed::get, () -> drives && driver.isFree())) {
        driver.stepIfFree();
      }
    } finally {
      cursor.setWaiting(false);
    }
  }

  private synchronized @Nullable ByteBuffer read() throws IOException {
    long blocks = pump.spool().blocksAhead(cursor);
    if (blocks == 0) {
      return null;
    }
    buffer = buffers.take(blocks);
    try {
      pump.spool().read(cursor, buffer, closed::get);
      return buffer;
    } catch (IOException e) {
      giveBack();
      throw e;
    }
  }

  private void count(int change) {
    pump.countReader(change);
    if (!drives) {
      pump.driver().countDependants(change);
    }
  }

  private synchronized void giveBack() {
    if (buffer != null) {
      buffers.give(buffer);
      buffer = null;
    }
  }

  @Override
  public void close() {
    if (!closed.compareAndSet(false, true)) {
      return;
    }
    // Leaving wakes a call of next on another thread. One that is waiting for the source ends with
    // the download, or with the next bytes if others still want them.
    pump.spool().leave(cursor);
    giveBack();
    count(-1);
    pump.release();
  }
}
