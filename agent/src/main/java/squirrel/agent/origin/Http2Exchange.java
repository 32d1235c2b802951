package squirrel.agent.origin;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.http.MetaData;
import org.eclipse.jetty.http2.ErrorCode;
import org.eclipse.jetty.http2.api.Session;
import org.eclipse.jetty.http2.api.Stream;
import org.eclipse.jetty.http2.frames.DataFrame;
import org.eclipse.jetty.http2.frames.HeadersFrame;
import org.eclipse.jetty.http2.frames.ResetFrame;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.Promise;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Body;
import squirrel.agent.http.Client;
import squirrel.agent.origin.OriginException.Stage;

/**
 * One request on an HTTP/2 stream, and the body of its answer. Frames are taken from Jetty as they
 * come, so what has arrived outlasts the connection.
 */
final class Http2Exchange implements Stream.Listener, Body {
  private final AtomicBoolean over = new AtomicBoolean();
  private final OriginRequest attempt;
  private final String host;
  private final Http2FlowControl flow;
  private final Http2Inbox inbox;
  private final Consumer<Http2Exchange> done;
  private volatile @Nullable Stream stream;
  private volatile long length = -1;
  private volatile int firstCredit;
  private int lent;
  private boolean wholeRead;

  Http2Exchange(
      OriginRequest attempt,
      Http2FlowControl flow,
      Http2Inbox inbox,
      Consumer<Http2Exchange> done) {
    this.attempt = attempt;
    this.host = attempt.call.url().host();
    this.flow = flow;
    this.inbox = inbox;
    this.done = done;
  }

  void open(Session session, MetaData.Request request) {
    session.newStream(
        new HeadersFrame(request, null, attempt.upload == null),
        Promise.from(this::opened, cause -> lost(Failure.CUT_OFF, null)),
        this);
  }

  /** The answer may overtake {@link #opened}, from a server that waits for no credit. */
  @Override
  public void onNewStream(Stream made) {
    stream = made;
    firstCredit = inbox.firstCredit();
    flow.allow(made, firstCredit);
  }

  private void opened(Stream made) {
    stream = made;
    if (over.get()) {
      cancel(made);
      return;
    }
    flow.announce(made, firstCredit);
    if (attempt.upload != null) {
      attempt.upload.start(
          (bytes, sent) ->
              made.data(
                  new DataFrame(
                      made.getId(),
                      requireNonNullElse(bytes, BufferUtil.EMPTY_BUFFER),
                      bytes == null),
                  sent),
          attempt.waiter,
          this::fail);
    }
  }

  /** Waits for the final head. */
  ResponseHead head() throws IOException {
    while (true) {
      Http2Fields.Head next = attempt.waiter.until(inbox::pollHead);
      boolean browser = attempt.call.client() == Client.BROWSER;
      ResponseHead head =
          ResponseHead.of(
              next.getStatus(),
              next.fields,
              browser && ResponseHead.lengthsDiffer(next.fields),
              attempt.call.method().equals("HEAD"),
              host);
      if (!HttpStatus.isInformational(head.status())) {
        ResponseHead checked = browser ? preview(head) : head;
        length = checked.length();
        inbox.expect(length, browser, browser && Http2Preview.mayEndAbruptly(checked));
        return checked;
      }
      head.relayTo(attempt.call.interim());
    }
  }

  /**
   * Looks at a small body before its head leaves for a browser, which forgives more than we may.
   */
  private ResponseHead preview(ResponseHead head) throws IOException {
    if (attempt.call.method().equals("HEAD")) {
      return head;
    }
    long until = System.nanoTime() + Http2Preview.patience(head).toNanos();
    attempt.waiter.until(
        () -> inbox.progress().isEnough(head) || System.nanoTime() - until >= 0 ? head : null,
        Http2Preview.patience(head));
    return inbox.progress().judge(head, host);
  }

  @Override
  public void onHeaders(Stream same, HeadersFrame frame) {
    if (frame.getMetaData() instanceof Http2Fields.Head head && !inbox.add(head)) {
      fail(new OriginException(Failure.MALFORMED, host, "endless 1xx responses"));
    } else if (frame.isEndStream()) {
      end();
    } else {
      same.demand();
      attempt.waiter.wake();
    }
  }

  @Override
  public void onDataAvailable(Stream same) {
    // Reading the last frame of a retired connection closes it, which is then no failure.
    inbox.setDraining(true);
    boolean last = drain(same);
    if (last) {
      end();
    }
    IOException held = inbox.setDraining(false);
    if (held != null) {
      fail(held);
    } else if (!last) {
      same.demand();
      attempt.waiter.wake();
    }
  }

  /** Returns whether the last frame has come. */
  private boolean drain(Stream same) {
    for (Stream.Data data = same.readData(); data != null; data = same.readData()) {
      DataFrame frame = data.frame();
      int credit = inbox.take(frame);
      data.release();
      if (frame.isEndStream()) {
        return true;
      }
      flow.grant(same, credit);
    }
    return false;
  }

  @Override
  public void onReset(Stream same, ResetFrame frame, Callback callback) {
    if (frame.getError() == ErrorCode.HTTP_1_1_REQUIRED_ERROR.code) {
      attempt.needsHttp1 = true;
      refused(Failure.CUT_OFF, Integer.MAX_VALUE);
    } else if (frame.getError() == ErrorCode.REFUSED_STREAM_ERROR.code) {
      refused(Failure.CUT_OFF, same.getId() / 2);
    } else {
      if (frame.getError() == ErrorCode.NO_ERROR.code) {
        inbox.resetWithoutError();
      }
      lostTo(frame.getError());
    }
    callback.succeeded();
  }

  @Override
  public void onFailure(Stream same, int error, String reason, Throwable cause, Callback callback) {
    lostTo(error);
    callback.succeeded();
  }

  void goAway(int lastStreamId, int error) {
    Stream open = stream;
    if (open != null && open.getId() > lastStreamId) {
      attempt.needsHttp1 |= error == ErrorCode.HTTP_1_1_REQUIRED_ERROR.code;
      refused(
          error == ErrorCode.NO_ERROR.code ? Failure.CUT_OFF : Failure.MALFORMED,
          (lastStreamId + 1) / 2);
    }
  }

  /** An error before any answer may be one of the agent's HTTP/2, or a wall's dislike of it. */
  private void lostTo(int error) {
    boolean plain = error == ErrorCode.NO_ERROR.code || error == ErrorCode.CANCEL_STREAM_ERROR.code;
    lost(
        plain || inbox.isAnswered() ? Failure.CUT_OFF : Failure.MALFORMED,
        plain ? null : "HTTP/2 error " + error);
  }

  void lost(Failure kind, @Nullable String detail) {
    fail(new OriginException(kind, stream == null ? Stage.REFUSED : Stage.DROPPED, host, detail));
  }

  /** The server has not acted on the request, after taking {@code accepted} on this connection. */
  void refused(Failure kind, int accepted) {
    attempt.placeLimit = Math.max(1, Math.min(accepted, attempt.placeLimit));
    boolean begun = inbox.isAnswered();
    fail(
        new OriginException(
            begun ? Failure.CUT_OFF : kind,
            begun ? Stage.DROPPED : Stage.REFUSED,
            host,
            "it refused the request"));
  }

  private void fail(IOException cause) {
    if (inbox.fail(cause)) {
      leave();
    }
  }

  private void end() {
    inbox.end();
    leave();
  }

  /** Gives the stream up, and with it any upload that the answer has overtaken. */
  private void leave() {
    if (over.compareAndSet(false, true)) {
      Stream open = stream;
      if (open != null && !(open.isRemotelyClosed() && attempt.upload == null)) {
        cancel(open);
      }
      done.accept(this);
    }
    attempt.waiter.wake();
  }

  private static void cancel(Stream open) {
    if (!open.isClosed() && !open.isReset()) {
      open.reset(new ResetFrame(open.getId(), ErrorCode.CANCEL_STREAM_ERROR.code), Callback.NOOP);
    }
  }

  @Override
  public long length() {
    return length;
  }

  @Override
  public @Nullable ByteBuffer next() throws IOException {
    // The bytes that the reader holds count against the window until it comes back for more.
    if (lent > 0) {
      flow.grant(requireNonNull(stream), inbox.consume(lent));
      lent = 0;
    }
    ByteBuffer bytes =
        length == 0 || wholeRead ? BufferUtil.EMPTY_BUFFER : attempt.waiter.until(inbox::pollBody);
    if (!bytes.hasRemaining()) {
      wholeRead = true;
      close();
      return null;
    }
    lent = bytes.remaining();
    return bytes;
  }

  @Override
  public void close() {
    inbox.close();
    leave();
  }
}
