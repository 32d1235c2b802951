package squirrel.agent.store;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import squirrel.agent.http.Body;

/** Reads a range of a stored body, and checks each block before any of it is passed on. */
final class BodyReader implements Body {
  private final FileChannel file;
  private final Stored body;
  private final long start;
  private final long end;
  private final Buffers buffers;
  private final Consumer<DamagedBodyException> onDamage;
  private @Nullable ByteBuffer buffer;
  private @Nullable ByteBuffer readAhead;
  private long position;

  private BodyReader(
      FileChannel file,
      Stored body,
      long start,
      long end,
      Buffers buffers,
      Consumer<DamagedBodyException> onDamage) {
    this.file = file;
    this.body = body;
    this.start = start;
    this.end = end;
    this.buffers = buffers;
    this.onDamage = onDamage;
    this.buffer = buffers.take(BodyFormat.blocks(end) - start / BodyFormat.BLOCK);
    this.position = start;
  }

  /**
   * Opens the range and reads its first blocks, so that most damage shows before a head is sent.
   */
  static BodyReader open(
      BodyFiles files,
      Buffers buffers,
      Stored body,
      long offset,
      long length,
      Consumer<DamagedBodyException> onDamage)
      throws IOException {
    FileChannel file;
    try {
      file = files.open(body.digest());
    } catch (NoSuchFileException | AccessDeniedException e) {
      DamagedBodyException gone = new DamagedBodyException("its file is gone or unreadable", e);
      onDamage.accept(gone);
      throw gone;
    }
    BodyReader reader = new BodyReader(file, body, offset, offset + length, buffers, onDamage);
    reader.begin();
    return reader;
  }

  private synchronized void begin() throws IOException {
    try {
      BodyFormat.checkIdentity(file, body.digest(), body.length());
      readAhead = read();
    } catch (IOException e) {
      IOException failure = failure(e);
      close();
      throw failure;
    }
  }

  @Override
  public long length() {
    return end - start;
  }

  @Override
  public synchronized @Nullable ByteBuffer next() throws IOException {
    ByteBuffer ready = readAhead;
    readAhead = null;
    try {
      return ready != null ? ready : read();
    } catch (IOException e) {
      throw failure(e);
    }
  }

  private @Nullable ByteBuffer read() throws IOException {
    if (buffer == null) {
      throw new ClosedChannelException();
    }
    if (position == end) {
      return null;
    }
    long first = position / BodyFormat.BLOCK;
    int count =
        (int) Math.min(buffer.capacity() / BodyFormat.BLOCK, BodyFormat.blocks(end) - first);
    long from = first * BodyFormat.BLOCK;
    long to = Math.min(body.length(), (first + count) * BodyFormat.BLOCK);
    int[] checksums = BodyFormat.readChecksums(file, body.length(), first, count);
    BodyFormat.readBlocks(file, first, checksums, buffer.clear().limit((int) (to - from)));
    buffer.position((int) (position - from));
    position = Math.min(to, end);
    return buffer.limit((int) (position - from));
  }

  /** A read that the disk fails is damage too; one that an interrupt or a close ended is not. */
  private IOException failure(IOException cause) {
    if (cause instanceof ClosedChannelException) {
      return cause;
    }
    DamagedBodyException damage =
        cause instanceof DamagedBodyException known
            ? known
            : new DamagedBodyException("the disk cannot read it", cause);
    onDamage.accept(damage);
    return damage;
  }

  @Override
  public synchronized void close() {
    if (buffer == null) {
      return;
    }
    buffers.give(buffer);
    buffer = null;
    readAhead = null;
    try {
      file.close();
    } catch (IOException e) {
      LoggerFactory.getLogger(BodyReader.class).debug("Cannot close a body file", e);
    }
  }
}
