package squirrel.agent.overlay;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.ExecutionException;
import org.eclipse.jetty.http2.api.Stream;
import org.eclipse.jetty.http2.frames.DataFrame;

/**
 * A service's reply, as a blocking stream. Closing it only flushes: the reply is whole when the
 * service returns, so that a try-with-resources that is unwinding cannot pass half a reply off as
 * all of it.
 */
final class ReplyStream extends OutputStream {
  private static final int BUFFER_BYTES = 16 << 10;

  private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);
  private final Stream stream;
  private boolean ended;

  ReplyStream(Stream stream) {
    this.stream = stream;
  }

  @Override
  public void write(int value) throws IOException {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    if (length > buffer.remaining()) {
      flush();
    }
    if (length > buffer.remaining()) {
      send(ByteBuffer.wrap(bytes, offset, length), false);
    } else {
      buffer.put(bytes, offset, length);
    }
  }

  @Override
  public void flush() throws IOException {
    if (buffer.position() > 0) {
      send(buffer.flip(), false);
      buffer.clear();
    }
  }

  @Override
  public void close() throws IOException {
    flush();
  }

  void end() throws IOException {
    send(buffer.flip(), true);
    ended = true;
  }

  boolean ended() {
    return ended;
  }

  private void send(ByteBuffer bytes, boolean last) throws IOException {
    try {
      // The stream's idle timeout ends the wait for a caller that never reads.
      stream.data(new DataFrame(stream.getId(), bytes, last)).get();
    } catch (ExecutionException e) {
      throw new IOException("the caller has gone", e.getCause());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while replying to a peer");
    }
  }
}
