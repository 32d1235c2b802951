package squirrel.agent.origin;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.util.ArrayDeque;
import java.util.Queue;
import org.eclipse.jetty.http2.frames.DataFrame;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;
import squirrel.agent.internal.MisstatedLengthException;

/** What has come on one HTTP/2 stream, between the connection's thread and the reader's. */
final class Http2Inbox {
  private final String host;
  private final Queue<Http2Fields.Head> heads = new ArrayDeque<>();
  private final BodyQueue queue;
  private final ReceiveWindow window;
  private long length = -1;
  private @Nullable IOException failure;
  private int headCount;
  private long received;
  private boolean answered;
  private boolean ended;
  private boolean abrupt;
  private boolean draining;
  private @Nullable IOException heldFailure;
  private boolean mayEndAbruptly;
  private boolean forgivesLength;
  private boolean closed;

  Http2Inbox(String host, BodyQueue queue, ReceiveWindow window) {
    this.host = host;
    this.queue = queue;
    this.window = window;
  }

  synchronized int firstCredit() {
    return closed ? 0 : window.open();
  }

  synchronized Http2Preview progress() {
    return new Http2Preview(received, ended, abrupt, failure != null);
  }

  synchronized Http2Fields.@Nullable Head pollHead() throws IOException {
    if (heads.isEmpty() && failure != null) {
      throw failure;
    }
    if (heads.isEmpty() && (ended || received > 0)) {
      throw new OriginException(Failure.MALFORMED, host, "no status");
    }
    return heads.poll();
  }

  synchronized boolean add(Http2Fields.Head head) {
    answered = true;
    return ++headCount <= ResponseHead.MAX_INTERIM + 1 && heads.add(head);
  }

  /** Returns a failure that came meanwhile. */
  synchronized @Nullable IOException setDraining(boolean now) {
    draining = now;
    return heldFailure;
  }

  /** Returns the credit that the frame's padding has earned. */
  synchronized int take(DataFrame frame) {
    if (closed) {
      return 0;
    }
    received += frame.remaining();
    queue.add(frame.getByteBuffer());
    return window.consume(frame.padding());
  }

  synchronized boolean isAnswered() {
    return answered;
  }

  synchronized int consume(int bytes) {
    return closed || ended ? 0 : window.consume(bytes);
  }

  /** Gives an empty buffer at the end. */
  synchronized @Nullable ByteBuffer pollBody() throws IOException {
    if (closed) {
      throw new ClosedChannelException();
    }
    if (forgivesLength && length >= 0 && (received > length || (ended && received < length))) {
      length = -1;
      throw new MisstatedLengthException();
    }
    if (length >= 0 && received > length) {
      throw new OriginException(Failure.MALFORMED, host, "the body is longer than declared");
    }
    ByteBuffer bytes = queue.poll();
    if (bytes != null) {
      return bytes;
    }
    if (failure != null && received != length && !(abrupt && mayEndAbruptly)) {
      throw failure;
    }
    if (ended && received < length) {
      throw new OriginException(Failure.CUT_OFF, host, "the body is shorter than declared");
    }
    return ended || failure != null ? BufferUtil.EMPTY_BUFFER : null;
  }

  /**
   * Says what makes the body whole: its length, or -1; whether the stream's end overrules that; and
   * whether a reset may stand for its end.
   */
  synchronized void expect(long stated, boolean endOverrules, boolean resetMayEndIt) {
    forgivesLength = endOverrules;
    length = stated;
    mayEndAbruptly = resetMayEndIt;
  }

  synchronized void resetWithoutError() {
    abrupt = !ended;
  }

  /** Returns false if the failure is held back, because frames are being taken. */
  synchronized boolean fail(IOException cause) {
    if (draining) {
      heldFailure = requireNonNullElse(heldFailure, cause);
    } else if (failure == null && !ended) {
      failure = cause;
    }
    return !draining;
  }

  synchronized void end() {
    ended = failure == null;
  }

  synchronized void close() {
    closed = true;
    queue.clear();
    window.close();
  }
}
