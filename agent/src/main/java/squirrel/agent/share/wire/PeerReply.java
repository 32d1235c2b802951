package squirrel.agent.share.wire;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.common.collect.Comparators;
import com.google.common.io.Closeables;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Body;
import squirrel.agent.verify.BadCopyException;
import squirrel.agent.verify.Fault;
import squirrel.agent.verify.Seal;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.wire.Json;

/**
 * Reads one member's reply, and gives up on one that stalls. The overlay notices a member that is
 * gone; this notices one that is there and does not answer.
 */
public final class PeerReply implements Closeable {
  /** For a member that has said that it waits for the origin. */
  private static final Duration ORIGIN_PATIENCE = Duration.ofMinutes(2);

  /** Between two blocks of a body that the member has whole. */
  private static final Duration BODY_PATIENCE = Duration.ofSeconds(5);

  private static final int MAX_WAITS = 8;
  private static final long WATCH_MILLIS = 50;

  private final NodeId sender;
  private final DataInputStream in;
  private final Future<?> watch;
  private Duration patience;
  private volatile long deadline;
  private volatile boolean reading;
  private byte[] buffer = new byte[0];
  private int unread;
  private Note.@Nullable End end;

  /** Reads {@code in}, whose first note is due within {@code patience}. */
  @SuppressWarnings("NullAway") // The first check runs after the constructor has ended.
  public PeerReply(
      NodeId sender, InputStream in, Duration patience, ScheduledExecutorService timer) {
    this.sender = sender;
    this.in = new DataInputStream(in);
    this.patience = patience;
    this.watch =
        timer.scheduleWithFixedDelay(
            this::closeIfStalled, patience.toMillis(), WATCH_MILLIS, MILLISECONDS);
  }

  public NodeId sender() {
    return sender;
  }

  /** Waits for the note that answers the request. */
  public Note answer() throws IOException {
    for (int waits = 0; waits < MAX_WAITS; waits++) {
      Note note = watched(() -> note(in.readUnsignedByte()));
      if (!(note instanceof Note.Wait)) {
        patience =
            note instanceof Note.Arriving || patience.equals(ORIGIN_PATIENCE)
                ? ORIGIN_PATIENCE
                : Comparators.max(patience, BODY_PATIENCE);
        return note;
      }
      patience = ORIGIN_PATIENCE;
    }
    throw new BadCopyException(Fault.BAD_MESSAGE);
  }

  /** The data that follows the answer. Closing it closes this reply. */
  public Body body(long length) {
    return new Body() {
      @Override
      public long length() {
        return length;
      }

      @Override
      public @Nullable ByteBuffer next() throws IOException {
        return watched(() -> readData()).orElse(null);
      }

      @Override
      public void close() {
        PeerReply.this.close();
      }
    };
  }

  /** The seal that follows the last byte. Leaves the last block as it is. */
  public Seal trailer() throws IOException {
    if (end == null && unread == 0) {
      watched(this::nextFrame);
    }
    Seal seal = end == null ? null : end.seal();
    if (seal == null) {
      throw new BadCopyException(Fault.BAD_MESSAGE);
    }
    return seal;
  }

  @Override
  public void close() {
    watch.cancel(false);
    Closeables.closeQuietly(in);
  }

  private Optional<ByteBuffer> readData() throws IOException {
    if (end != null || (unread == 0 && !nextFrame())) {
      return Optional.empty();
    }
    if (buffer.length < unread) {
      buffer = new byte[unread];
    }
    in.readFully(buffer, 0, unread);
    ByteBuffer block = ByteBuffer.wrap(buffer, 0, unread);
    unread = 0;
    return Optional.of(block);
  }

  /** Whether it is a data frame; otherwise it is the end. */
  private boolean nextFrame() throws IOException {
    int type = in.readUnsignedByte();
    if (type == ReplyWriter.DATA) {
      unread = length(ReplyWriter.MAX_DATA);
      return true;
    }
    if (!(note(type) instanceof Note.End last)) {
      throw new BadCopyException(Fault.BAD_MESSAGE);
    }
    end = last;
    return false;
  }

  private Note note(int type) throws IOException {
    if (type != ReplyWriter.NOTE) {
      throw new BadCopyException(Fault.BAD_MESSAGE);
    }
    byte[] json = new byte[length(ReplyWriter.MAX_NOTE)];
    in.readFully(json);
    try {
      return Json.read(json, Note.class);
    } catch (IOException e) {
      throw new BadCopyException(Fault.BAD_MESSAGE, e);
    }
  }

  private int length(int limit) throws IOException {
    int length = in.readInt();
    if (length <= 0 || length > limit) {
      throw new BadCopyException(Fault.BAD_MESSAGE);
    }
    return length;
  }

  private interface Read<T> {
    T run() throws IOException;
  }

  private <T> T watched(Read<T> read) throws IOException {
    deadline = System.nanoTime() + patience.toNanos();
    reading = true;
    try {
      return read.run();
    } finally {
      reading = false;
    }
  }

  private void closeIfStalled() {
    if (reading && System.nanoTime() - deadline > 0) {
      close();
    }
  }
}
