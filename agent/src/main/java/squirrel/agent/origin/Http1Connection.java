package squirrel.agent.origin;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.AbstractConnection;
import org.eclipse.jetty.io.ByteBufferPool;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.RetainableByteBuffer;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/** An HTTP/1.1 connection, which carries one request at a time. */
final class Http1Connection extends AbstractConnection implements OriginConnection {
  private static final int BUFFER_BYTES = 64 * 1024;

  /** TLS gives a record at a time, and needs room for a whole one. */
  private static final int RECORD_BYTES = 17 * 1024;

  /** No server gives up on a connection this soon. */
  static final Duration SURELY_OPEN = Duration.ofSeconds(1);

  private final CompletableFuture<@Nullable Void> closed = new CompletableFuture<>();
  private final Callback readable =
      Callback.from(Callback.InvocationType.NON_BLOCKING, this::onFillable, failure -> onLost());
  private final OriginRoute route;
  private final OriginEndPoint network;
  private final ByteBufferPool buffers;
  private volatile @Nullable Exchange current;
  private volatile boolean retired;
  private final long opened = System.nanoTime();
  private boolean used;

  Http1Connection(
      OriginRoute route,
      EndPoint endPoint,
      OriginEndPoint network,
      Executor executor,
      ByteBufferPool buffers) {
    super(endPoint, executor);
    this.route = route;
    this.network = network;
    this.buffers = buffers;
  }

  @Override
  public int capacity() {
    return retired || !getEndPoint().isOpen() ? 0 : 1;
  }

  @Override
  public boolean isMultiplexed() {
    return false;
  }

  @Override
  public CompletableFuture<@Nullable Void> closed() {
    return closed;
  }

  @Override
  public Response send(OriginRequest attempt, Runnable done) throws IOException {
    var exchange = new Exchange(attempt.waiter, done);
    try {
      boolean first = begin(exchange);
      boolean wasIdle = !first || hasWaited();
      attempt.waiter.connectedFrom(network.getLocalSocketAddress());
      exchange.write(attempt);
      var reader = new ResponseReader(exchange, attempt.call);
      ResponseHead head = reader.head(false, first);
      // Some servers say 408 as they close an idle connection.
      if (wasIdle
          && head.status() == HttpStatus.REQUEST_TIMEOUT_408
          && RetryPolicy.isSafe(attempt.call)) {
        throw new OriginException(Failure.CUT_OFF, route.host(), "408 on an idle connection");
      }
      return new Response(head, reader);
    } catch (IOException | RuntimeException e) {
      exchange.close();
      throw e;
    }
  }

  /** Returns whether this is the connection's first request. */
  private synchronized boolean begin(Exchange exchange) throws OriginException {
    boolean first = !used;
    if ((used || hasWaited()) && (retired || !isQuiet())) {
      throw new OriginException(Failure.CUT_OFF, OriginException.Stage.REFUSED, route.host(), null);
    }
    used = true;
    current = exchange;
    return first;
  }

  /** One that was opened ahead of its first request has been idle too. */
  private boolean hasWaited() {
    return System.nanoTime() - opened > SURELY_OPEN.toNanos();
  }

  /** Whether the connection is open, and nothing has come that nobody asked for. */
  private boolean isQuiet() {
    try {
      return getEndPoint().fill(BufferUtil.allocate(1)) == 0;
    } catch (IOException e) {
      return false;
    }
  }

  @Override
  public void onFillable() {
    Exchange exchange = current;
    if (exchange == null) {
      getExecutor().execute(this::checkWhileIdle);
    } else {
      exchange.waiter.wake();
    }
  }

  private void checkWhileIdle() {
    synchronized (this) {
      if (current == null && !isQuiet()) {
        retired = true;
      }
    }
    if (!retired) {
      getEndPoint().tryFillInterested(readable);
    } else {
      close();
    }
  }

  private void onLost() {
    Exchange exchange = current;
    if (exchange == null) {
      close();
    } else {
      exchange.waiter.wake();
    }
  }

  @Override
  public boolean onIdleExpired(TimeoutException timeout) {
    if (current == null) {
      close();
    }
    return false;
  }

  @Override
  public void close() {
    retired = true;
    super.close();
    network.close();
  }

  @Override
  public void onClose(@Nullable Throwable cause) {
    super.onClose(cause);
    retired = true;
    closed.complete(null);
    Exchange exchange = current;
    if (exchange != null) {
      exchange.waiter.wake();
    }
  }

  /** One request's use of the connection. It holds a buffer only while that has bytes in it. */
  private final class Exchange implements Wire {
    private final Waiter waiter;
    private final Runnable done;
    private volatile boolean written;
    private volatile @Nullable IOException failure;
    private @Nullable RetainableByteBuffer buffer;
    private @Nullable Thread reader;
    private boolean over;

    Exchange(Waiter waiter, Runnable done) {
      this.waiter = waiter;
      this.done = done;
    }

    void write(OriginRequest attempt) {
      Upload upload = attempt.upload;
      boolean chunked = upload != null && upload.length() < 0;
      HttpFields framing =
          chunked
              ? HttpFields.build().add(HttpHeader.TRANSFER_ENCODING, "chunked")
              : HttpFields.EMPTY;
      Runnable then =
          upload == null
              ? () -> written = true
              : () ->
                  upload.start(
                      (bytes, sent) -> writeBody(bytes, chunked, sent), waiter, this::fail);
      getEndPoint()
          .write(
              Callback.from(Callback.InvocationType.NON_BLOCKING, then, lost -> waiter.wake()),
              ByteBuffer.wrap(RequestHead.of(route, attempt.call, framing)));
    }

    private void writeBody(@Nullable ByteBuffer bytes, boolean chunked, Callback sent) {
      Callback then = bytes == null ? Callback.from(() -> written = true, sent) : sent;
      ByteBuffer content = requireNonNullElse(bytes, BufferUtil.EMPTY_BUFFER);
      if (chunked) {
        getEndPoint()
            .write(
                then,
                US_ASCII.encode(Integer.toHexString(content.remaining()) + "\r\n"),
                content,
                US_ASCII.encode("\r\n"));
      } else if (content.hasRemaining()) {
        getEndPoint().write(then, content);
      } else {
        then.succeeded();
      }
    }

    private void fail(IOException cause) {
      failure = cause;
      waiter.wake();
    }

    @Override
    public @Nullable ByteBuffer read(boolean inHead) throws IOException {
      ByteBuffer bytes = waiter.until(this::poll);
      return bytes.hasRemaining() ? bytes : null;
    }

    /** Gives an empty buffer at the end. */
    private synchronized @Nullable ByteBuffer poll() throws IOException {
      reader = Thread.currentThread();
      if (over) {
        throw new ClosedChannelException();
      }
      if (buffer != null && buffer.hasRemaining()) {
        return buffer.getByteBuffer();
      }
      buffer = buffer == null ? buffers.acquire(BUFFER_BYTES, true) : buffer;
      ByteBuffer bytes = buffer.getByteBuffer();
      BufferUtil.clear(bytes);
      boolean ended = failure == null && fill(bytes);
      if (bytes.hasRemaining()) {
        return bytes;
      }
      releaseBuffer();
      IOException failed = failure;
      if (failed != null) {
        throw failed;
      }
      if (ended && !network.endedInOrder()) {
        throw new OriginException(Failure.CUT_OFF, route.host(), null);
      }
      if (!ended) {
        getEndPoint().tryFillInterested(readable);
      }
      return ended ? BufferUtil.EMPTY_BUFFER : null;
    }

    @Override
    public boolean endsShortOf(long length) throws IOException {
      return Boolean.TRUE.equals(
          waiter.until(() -> pollShortOf(length), ResponseHead.LENGTH_CHECK));
    }

    private synchronized @Nullable Boolean pollShortOf(long length) {
      if (buffer == null || failure != null) {
        return false;
      }
      ByteBuffer bytes = buffer.getByteBuffer();
      BufferUtil.compact(bytes);
      while (bytes.remaining() < length
          && BufferUtil.space(bytes) >= RECORD_BYTES
          && failure == null) {
        int before = bytes.remaining();
        if (fill(bytes)) {
          return bytes.hasRemaining() && bytes.remaining() < length && network.endedInOrder();
        }
        if (bytes.remaining() == before) {
          getEndPoint().tryFillInterested(readable);
          return null;
        }
      }
      return false;
    }

    /** Reads what has come, and returns whether that is the end. */
    private boolean fill(ByteBuffer bytes) {
      try {
        int count;
        do {
          count = getEndPoint().fill(bytes);
        } while (count > 0 && route.tunnelled() && BufferUtil.space(bytes) >= RECORD_BYTES);
        return count < 0;
      } catch (IOException e) {
        failure = OriginException.explain(e, route.host());
        return false;
      }
    }

    @Override
    public void finish(boolean reusable) {
      boolean keep;
      synchronized (this) {
        if (over) {
          return;
        }
        over = true;
        keep = reusable && written && failure == null && (buffer == null || !buffer.hasRemaining());
      }
      if (keep) {
        current = null;
        getEndPoint().tryFillInterested(readable);
      } else {
        Http1Connection.this.close();
        waiter.wake();
      }
      done.run();
    }

    @Override
    public void close() {
      finish(false);
      synchronized (this) {
        // A reader that another thread cancels may still be using the buffer.
        if (Thread.currentThread().equals(reader)) {
          releaseBuffer();
        }
      }
    }

    private void releaseBuffer() {
      if (buffer != null) {
        buffer.release();
        buffer = null;
      }
    }
  }
}
