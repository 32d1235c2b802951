package squirrel.agent.origin;

import java.util.List;
import org.eclipse.jetty.http2.AbstractFlowControlStrategy;
import org.eclipse.jetty.http2.api.Session;
import org.eclipse.jetty.http2.api.Stream;
import org.eclipse.jetty.http2.frames.WindowUpdateFrame;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the session's window open, and leaves each stream's to {@link ReceiveWindow}. By Jetty's
 * own rules a few paused streams would use up the session's window, and stop all the others.
 */
final class Http2FlowControl extends AbstractFlowControlStrategy {
  static final int SESSION_WINDOW = 32 << 20;

  private int owed;

  Http2FlowControl() {
    super(DEFAULT_WINDOW_SIZE);
  }

  @Override
  public void onDataConsumed(Session session, @Nullable Stream stream, int length) {
    int credit = due(length);
    if (credit > 0) {
      updateRecvWindow(session, credit);
      sendWindowUpdate(session, null, List.of(new WindowUpdateFrame(0, credit)));
    }
  }

  void grant(Stream stream, int credit) {
    allow(stream, credit);
    announce(stream, credit);
  }

  /** Accepts so many more bytes, without telling the server yet. */
  void allow(Stream stream, int credit) {
    if (credit > 0) {
      updateRecvWindow(stream, credit);
    }
  }

  void announce(Stream stream, int credit) {
    if (credit > 0 && !stream.isRemotelyClosed()) {
      sendWindowUpdate(
          stream.getSession(), stream, List.of(new WindowUpdateFrame(stream.getId(), credit)));
    }
  }

  private synchronized int due(int length) {
    owed += length;
    int credit = owed < SESSION_WINDOW / 4 ? 0 : owed;
    owed -= credit;
    return credit;
  }
}
