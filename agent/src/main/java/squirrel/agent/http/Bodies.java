package squirrel.agent.http;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Small bodies, and ways to read any body. */
public final class Bodies {
  private Bodies() {}

  public static Body empty() {
    return of(ByteBuffer.allocate(0));
  }

  public static Body of(byte[] bytes) {
    return of(ByteBuffer.wrap(bytes));
  }

  /** A body that never blocks, over the remaining bytes of {@code bytes}. */
  public static Body of(ByteBuffer bytes) {
    return new InMemory(bytes.slice());
  }

  /** Whether {@link #of} made the body, so that reading it cannot block. */
  public static boolean isInMemory(Body body) {
    return body instanceof InMemory;
  }

  /** Reads all of {@code body} and closes it; fails past {@code limit} bytes. */
  public static byte[] readAll(Body body, int limit) throws IOException {
    try (InputStream in = stream(body)) {
      byte[] bytes = in.readNBytes(limit);
      if (in.read() >= 0) {
        throw new IOException("the body is larger than " + limit + " bytes");
      }
      return bytes;
    }
  }

  /** The body as a stream. Closing the stream closes the body. */
  public static InputStream stream(Body body) {
    return new Stream(body);
  }

  /** The same body, showing each block to {@code tap} on its way. */
  public static Body tapped(Body body, Consumer<ByteBuffer> tap) {
    return new Body() {
      @Override
      public long length() {
        return body.length();
      }

      @Override
      public @Nullable ByteBuffer next() throws IOException {
        ByteBuffer block = body.next();
        if (block != null) {
          tap.accept(block.duplicate());
        }
        return block;
      }

      @Override
      public void close() {
        body.close();
      }
    };
  }

  private static final class InMemory implements Body {
    private final ByteBuffer bytes;
    private boolean taken;

    InMemory(ByteBuffer bytes) {
      this.bytes = bytes;
    }

    @Override
    public long length() {
      return bytes.capacity();
    }

    @Override
    public @Nullable ByteBuffer next() {
      boolean ended = taken || !bytes.hasRemaining();
      taken = true;
      return ended ? null : bytes;
    }

    @Override
    public void close() {}
  }

  private static final class Stream extends InputStream {
    private final Body body;
    private @Nullable ByteBuffer current = ByteBuffer.allocate(0);

    Stream(Body body) {
      this.body = body;
    }

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      if (length == 0) {
        return 0;
      }
      while (current != null && !current.hasRemaining()) {
        current = body.next();
      }
      if (current == null) {
        return -1;
      }
      int count = Math.min(length, current.remaining());
      current.get(into, offset, count);
      return count;
    }

    @Override
    public void close() {
      body.close();
    }
  }
}
