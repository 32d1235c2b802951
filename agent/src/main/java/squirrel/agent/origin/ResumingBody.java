package squirrel.agent.origin;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Body;
import squirrel.agent.http.Call;
import squirrel.agent.http.Cancellation;

/** A body that outlasts its connection: after a cut it asks for the rest of the same version. */
final class ResumingBody implements Body {
  /** For cuts after which nothing new came, or all had to be fetched again. */
  private static final int MAX_SETBACKS = 3;

  private static final int MAX_CUTS = 100;

  /** Sends one more request. */
  interface Origin {
    OriginConnection.Response send(Call call) throws IOException;
  }

  private final CRC32C delivered = new CRC32C();
  private final ResumePlan resumption;
  private final Cancellation closing;
  private final Origin origin;
  private volatile Body current;
  private long position;
  private long lastCut = -1;
  private int setbacks;
  private int cuts;

  /** Closing the body cancels {@code closing}, whose deadline holds for the later requests. */
  ResumingBody(Body body, ResumePlan resumption, Cancellation closing, Origin origin) {
    this.current = body;
    this.resumption = resumption;
    this.closing = closing;
    this.origin = origin;
  }

  @Override
  public long length() {
    return resumption.head().length();
  }

  @Override
  public @Nullable ByteBuffer next() throws IOException {
    ByteBuffer bytes = read();
    if (bytes != null) {
      position += bytes.remaining();
      delivered.update(bytes.duplicate());
    }
    return bytes;
  }

  private @Nullable ByteBuffer read() throws IOException {
    boolean cut = false;
    while (true) {
      try {
        return cut ? resume() : current.next();
      } catch (OriginException e) {
        current.close();
        setbacks += position == lastCut ? 1 : 0;
        lastCut = position;
        if (e.stage() != OriginException.Stage.DROPPED
            || setbacks >= MAX_SETBACKS
            || ++cuts > MAX_CUTS) {
          throw e;
        }
        cut = true;
      }
    }
  }

  private @Nullable ByteBuffer resume() throws IOException {
    OriginConnection.Response next = ask();
    current = next.body();
    if (closing.isCancelled()) {
      current.close();
    }
    return switch (resumption.judge(next.head(), position)) {
      case REST -> current.next();
      case WHOLE -> skipDelivered();
      case UNRELATED -> throw givenUp();
    };
  }

  /** The request has had its own retries, so its failure is the end. */
  private OriginConnection.Response ask() throws IOException {
    try {
      return origin.send(resumption.request(position).withCancellation(closing));
    } catch (OriginException e) {
      throw givenUp();
    }
  }

  private @Nullable ByteBuffer skipDelivered() throws IOException {
    setbacks++;
    var again = new CRC32C();
    ByteBuffer bytes = BufferUtil.EMPTY_BUFFER;
    for (long left = position; left > 0; ) {
      bytes = current.next();
      if (bytes == null) {
        throw givenUp();
      }
      int count = (int) Math.min(left, bytes.remaining());
      again.update(bytes.slice(bytes.position(), count));
      bytes.position(bytes.position() + count);
      left -= count;
    }
    if (again.getValue() != delivered.getValue()) {
      throw givenUp();
    }
    return bytes.hasRemaining() ? bytes : current.next();
  }

  private OriginException givenUp() {
    return new OriginException(
        Failure.CUT_OFF,
        OriginException.Stage.SENT,
        resumption.call().url().host(),
        "the rest of the same version was not to be had");
  }

  @Override
  public void close() {
    closing.cancel();
    current.close();
  }
}
