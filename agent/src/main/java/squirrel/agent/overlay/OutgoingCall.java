package squirrel.agent.overlay;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.io.InputStream;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.http.MetaData;
import org.eclipse.jetty.http2.ErrorCode;
import org.eclipse.jetty.http2.HTTP2Session;
import org.eclipse.jetty.http2.HTTP2Stream;
import org.eclipse.jetty.http2.api.Session;
import org.eclipse.jetty.http2.api.Stream;
import org.eclipse.jetty.http2.api.Stream.Data;
import org.eclipse.jetty.http2.frames.DataFrame;
import org.eclipse.jetty.http2.frames.HeadersFrame;
import org.eclipse.jetty.http2.frames.ResetFrame;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.Promise;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.ring.Absence;
import squirrel.protocol.ring.Peer;

/**
 * One call to a peer, and its reply as a blocking stream. The stream ends only where the peer ended
 * it: anything else is an exception. One thread reads; any may close.
 */
final class OutgoingCall extends InputStream {
  private final PeerConnection link;
  private final Peer to;
  private final String op;
  private final Consumer<PeerException> failed;
  private final CallTimeouts patience;
  private final LivenessMonitor liveness;
  private final AtomicReference<@Nullable IOException> failure = new AtomicReference<>();
  private volatile @Nullable Stream stream;
  private volatile boolean accepted;
  private volatile long roundTripNanos;
  private long delivered;

  /** Guarded by this, as are {@code demanded} and {@code finished}. */
  private @Nullable Data data;

  private boolean demanded;
  private boolean finished;

  OutgoingCall(
      PeerConnection link,
      Bursts bursts,
      Peer to,
      String op,
      CallTimeouts patience,
      Consumer<PeerException> failed) {
    this.patience = patience;
    this.link = link;
    this.to = to;
    this.op = op;
    this.failed = failed;
    liveness = new LivenessMonitor(link, bursts);
  }

  /** Sends the request once the link is up, and waits for the first of the reply. */
  void start(Function<SocketAddress, CallHead> head, byte[] request) throws IOException {
    Future<?> unused =
        link.proved()
            .whenComplete(
                (proved, error) -> {
                  if (error != null) {
                    fail(
                        error instanceof PeerException known
                            ? known
                            : PeerException.of(to.address(), error));
                  } else if (!proved.id().equals(to.id())) {
                    fail(
                        new PeerException(
                            Absence.UNPROVEN,
                            to.address() + " is " + proved.id() + ", not " + to.id()));
                  } else if (failure.get() == null) {
                    send(proved.session(), head, request);
                  }
                });
    awaitData(patience.firstByteNanos());
  }

  /** From sending the call to the head of its reply. */
  long roundTripMicros() {
    return NANOSECONDS.toMicros(roundTripNanos);
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, into.length);
    if (length == 0) {
      return 0;
    }
    awaitData(Long.MAX_VALUE);
    int count = take(into, offset, length);
    delivered += Math.max(0, count);
    return count;
  }

  @Override
  public synchronized int available() {
    return data == null ? 0 : data.frame().remaining();
  }

  /** Cancels the call, unless all of its reply has come. */
  @Override
  public void close() {
    boolean whole;
    synchronized (this) {
      if (!finished) {
        fail(new IOException("the call to " + to + " was closed"));
      }
      whole = finished || (data != null && data.frame().isEndStream());
      releaseData();
    }
    Stream open = stream;
    if (open != null && !whole) {
      cancel(open);
    }
  }

  /** The head and the request leave in one write. */
  private void send(Session session, Function<SocketAddress, CallHead> head, byte[] request) {
    var frames =
        new HTTP2Stream.FrameList(
            new HeadersFrame(head.apply(session.getLocalSocketAddress()).toRequest(), null, false),
            new DataFrame(ByteBuffer.wrap(request), true),
            null);
    ((HTTP2Session) session)
        .newStream(frames, Promise.from(this::opened, this::notOpened), new Events());
  }

  private void opened(Stream opened) {
    stream = opened;
    if (failure.get() != null) {
      cancel(opened);
    } else if (accepted) {
      liveness.wake();
    }
  }

  private void notOpened(Throwable cause) {
    // Jetty throws IllegalStateException when the peer's limit of streams is reached.
    fail(
        cause instanceof IllegalStateException && !link.hasEnded()
            ? new PeerException(Absence.DECLINED, to + " has too many of our calls in progress")
            : PeerException.of(to.address(), cause));
  }

  private void awaitData(long limitNanos) throws IOException {
    try {
      if (!pull()) {
        liveness.await(this::pull, patience.silenceNanosAfter(delivered), limitNanos);
      }
    } catch (IOException e) {
      fail(e);
      close();
      if (e instanceof PeerException peerFailure) {
        failed.accept(peerFailure);
      }
      throw e;
    }
  }

  /** Whether there is something to read, or the true end. */
  private synchronized boolean pull() throws IOException {
    Stream open = stream;
    while (data == null && !finished) {
      IOException cause = failure.get();
      if (cause != null) {
        throw cause;
      }
      if (open == null || !accepted) {
        return false;
      }
      Data next = open.readData();
      if (next == null) {
        if (!demanded) {
          demanded = true;
          open.demand();
        }
        return false;
      }
      demanded = false;
      accept(open, next);
    }
    return true;
  }

  private void accept(Stream open, Data next) throws IOException {
    if (next.frame().remaining() > 0) {
      data = next;
      return;
    }
    boolean last = next.frame().isEndStream();
    next.release();
    // When a stream fails, Jetty drops the data that is still unread but keeps its end.
    if (last && ((HTTP2Stream) open).isResetOrFailed()) {
      throw requireNonNullElse(failure.get(), new IOException(to + " broke off its reply"));
    }
    finished = last;
  }

  private synchronized int take(byte[] into, int offset, int length) throws IOException {
    if (!pull() || data == null) {
      return -1;
    }
    ByteBuffer bytes = data.frame().getByteBuffer();
    int count = Math.min(length, bytes.remaining());
    bytes.get(into, offset, count);
    if (!bytes.hasRemaining()) {
      finished = data.frame().isEndStream();
      releaseData();
    }
    return count;
  }

  private synchronized void releaseData() {
    if (data != null) {
      data.release();
      data = null;
    }
  }

  private void fail(IOException cause) {
    failure.compareAndSet(null, cause);
    liveness.wake();
  }

  private static void cancel(Stream open) {
    open.reset(new ResetFrame(open.getId(), ErrorCode.CANCEL_STREAM_ERROR.code), Callback.NOOP);
  }

  private final class Events implements Stream.Listener {
    private final long sent = System.nanoTime();

    @Override
    public void onHeaders(Stream source, HeadersFrame frame) {
      if (frame.getMetaData() instanceof MetaData.Response response
          && response.getStatus() != HttpStatus.OK_200) {
        fail(
            new PeerException(
                Absence.DECLINED, to + " declined the call with status " + response.getStatus()));
      } else {
        roundTripNanos = System.nanoTime() - sent;
        accepted = true;
        liveness.wake();
      }
    }

    @Override
    public void onDataAvailable(Stream source) {
      liveness.wake();
    }

    @Override
    public void onReset(Stream source, ResetFrame frame, Callback callback) {
      fail(
          frame.getError() == CallHead.UNKNOWN_OPERATION
              ? new UnknownOperationException(op)
              : new IOException(to + " broke off its reply"));
      callback.succeeded();
    }

    @Override
    public void onIdleTimeout(Stream source, TimeoutException timeout, Promise<Boolean> reset) {
      fail(new IOException("the call to " + to + " carried nothing for too long"));
      reset.succeeded(true);
    }

    @Override
    public void onFailure(
        Stream source, int error, String reason, Throwable cause, Callback callback) {
      fail(PeerException.of(to.address(), cause));
      callback.succeeded();
    }
  }
}
