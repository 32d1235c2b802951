package squirrel.agent.http;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A stream of bytes that its one reader pulls, which gives back-pressure. It ends normally only
 * when it is whole: a cut, damaged or failed body throws.
 */
public interface Body extends Closeable {
  /** The number of bytes in all, or -1 when only the end will tell. */
  long length();

  /**
   * Waits for the next bytes.
   *
   * @return null at the end; otherwise a buffer that the caller may consume, but not write to,
   *     until it calls this method again or closes the body
   */
  @Nullable ByteBuffer next() throws IOException;

  /** Frees what the body holds, and cancels it if it has not ended. May be called twice. */
  @Override
  void close();
}
