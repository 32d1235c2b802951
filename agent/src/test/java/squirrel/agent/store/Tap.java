package squirrel.agent.store;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Body;
import squirrel.agent.internal.MisstatedLengthException;

/** A source that gives what the test feeds it, when the test does. */
final class Tap implements Body {
  private final long length;
  private final BlockingQueue<Object> steps = new LinkedBlockingQueue<>();
  final CompletableFuture<Boolean> closed = new CompletableFuture<>();

  /** The thread of each call of {@link #next}. */
  final List<Thread> readers = new CopyOnWriteArrayList<>();

  Tap(long length) {
    this.length = length;
  }

  /** A source of unknown length that is ready to the end. */
  static Tap chunked(byte[] bytes) {
    Tap tap = new Tap(-1);
    for (int at = 0; at < bytes.length; at += 50_000) {
      tap.feed(bytes, at, Math.min(bytes.length, at + 50_000));
    }
    tap.end();
    return tap;
  }

  void feed(byte[] bytes, int from, int to) {
    steps.add(ByteBuffer.wrap(bytes, from, to - from));
  }

  void end() {
    steps.add("end");
  }

  void fail() {
    steps.add(new IOException("the origin hung up"));
  }

  void misstateLength() {
    steps.add(new MisstatedLengthException());
  }

  int unread() {
    return steps.size();
  }

  @Override
  public long length() {
    return length;
  }

  @Override
  public @Nullable ByteBuffer next() throws IOException {
    readers.add(Thread.currentThread());
    try {
      Object step = steps.take();
      if (step instanceof IOException failure) {
        throw failure;
      }
      return step instanceof ByteBuffer bytes ? bytes : null;
    } catch (InterruptedException e) {
      throw new InterruptedIOException();
    }
  }

  @Override
  public void close() {
    closed.complete(true);
  }
}
