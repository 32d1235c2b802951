package squirrel.agent.proxy;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.http.PreEncodedHttpField;
import org.eclipse.jetty.io.EofException;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.IteratingCallback;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Answer;
import squirrel.agent.http.Body;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.Exchange;
import squirrel.agent.http.Outcome;
import squirrel.agent.internal.MisstatedLengthException;

/** Writes one answer to a client. */
final class ResponseWriter {
  /** Without it, Chromium counts a proxied page as loopback, and lets it reach local services. */
  static final HttpField AS_PUBLIC =
      new PreEncodedHttpField("Content-Security-Policy", "treat-as-public-address");

  private static final String CACHE_STATUS = "Cache-Status";
  private static final HttpField LOCAL_HIT =
      new PreEncodedHttpField(CACHE_STATUS, Outcome.LOCAL_HIT.cacheStatus());

  /** What HTTP/2 counts for a field besides its text (RFC 9113, section 6.5.2). */
  private static final int FIELD_OVERHEAD = 32;

  private static final int ROOM_FOR_OUR_FIELDS = 512;

  /** A client that takes longer over one write is not worth a thread meanwhile. */
  private static final long WRITE_PATIENCE_MILLIS = 10;

  private static final long DOWNLOAD_BYTES = 128 * 1024;

  private final ClientExchange exchange;
  private final Response response;
  private final Call call;
  private final Answer answer;
  private final boolean tellStatus;
  private final boolean bodiless;
  private @Nullable ByteBuffer first;
  private CompletableFuture<?> writing = CompletableFuture.completedFuture(null);
  private boolean headIsWritten;
  private boolean lastIsWritten;
  private boolean lengthIsMisstated;
  private long sent;

  ResponseWriter(ClientExchange exchange, Call call, Answer answer, boolean tellStatus) {
    this.exchange = exchange;
    this.response = exchange.response();
    this.call = call;
    this.answer = answer;
    this.tellStatus = tellStatus;
    bodiless = call.method().equals("HEAD") || HttpStatus.hasNoBody(answer.status());
  }

  static HttpField cacheStatus(Outcome outcome) {
    return outcome.equals(Outcome.LOCAL_HIT)
        ? LOCAL_HIT
        : new HttpField(CACHE_STATUS, outcome.cacheStatus());
  }

  /**
   * Finds what failures it can while the client may still be told of them. A body of unknown length
   * may be a stream of events, whose head must not wait.
   */
  void readAhead() throws IOException {
    int size = ROOM_FOR_OUR_FIELDS;
    for (HttpField field : answer.headers()) {
      size += field.getName().length() + field.getValue().length() + FIELD_OVERHEAD;
    }
    if (size > Framing.MAX_HEAD_BYTES) {
      // In HTTP/2 it would take the connection's other requests down with it.
      throw new IOException("The headers from " + call.url().host() + " are over 64 KB.");
    }
    if (!bodiless && answer.body().length() > 0) {
      first = read();
    }
  }

  /**
   * Sends all. It blocks, but returns early if the client falls behind, and then goes on on {@code
   * threads}. The end is marked only once the body has proved whole.
   */
  CompletableFuture<@Nullable Void> stream(Executor threads) {
    var done = new CompletableFuture<@Nullable Void>();
    send(threads, done);
    return done;
  }

  private void send(Executor threads, CompletableFuture<@Nullable Void> done) {
    try {
      // One piece is on its way at a time, since the next takes its buffer.
      writing.get(WRITE_PATIENCE_MILLIS, TimeUnit.MILLISECONDS);
      while (!lastIsWritten) {
        writeNext();
        writing.get(WRITE_PATIENCE_MILLIS, TimeUnit.MILLISECONDS);
      }
      done.complete(null);
    } catch (TimeoutException slow) {
      var unused = writing.whenCompleteAsync((nothing, failure) -> send(threads, done), threads);
    } catch (ExecutionException e) {
      done.completeExceptionally(e.getCause());
    } catch (InterruptedException e) {
      done.completeExceptionally(e);
      Thread.currentThread().interrupt();
    } catch (IOException | RuntimeException | Error e) {
      done.completeExceptionally(e);
    }
  }

  private void writeNext() throws IOException {
    if (headIsWritten) {
      ByteBuffer bytes = bodiless ? null : read();
      checkLength(bytes);
      if (sent >= DOWNLOAD_BYTES && answer.outcome().from() == Outcome.From.ORIGIN) {
        exchange.expectDownload();
      }
      if (bytes == null) {
        exchange.bodyIsWhole();
      }
      write(bytes, bytes == null);
      return;
    }
    headIsWritten = true;
    // All that a stated length promises has passed its checks, so it can carry the end with it.
    boolean whole =
        first != null && first.remaining() == answer.body().length() && !lengthIsMisstated;
    setHead(!whole && call.client() == Client.BROWSER && exchange.isHttp2());
    if (!bodiless && answer.body().length() < 0) {
      exchange.expectUnknownLength();
    }
    write(first, whole);
  }

  /**
   * Holds the body to its length, given its next bytes or its end, unless a browser is to judge.
   */
  private void checkLength(@Nullable ByteBuffer bytes) throws IOException {
    long stated = bodiless ? -1 : answer.body().length();
    boolean wrong =
        stated >= 0 && (bytes == null ? sent != stated : sent + bytes.remaining() > stated);
    if (wrong && !(lengthIsMisstated && exchange.isHttp2())) {
      throw new EOFException("the body does not have the " + stated + " bytes announced");
    }
  }

  /** Sends a body that never blocks, without blocking. */
  void start(Callback done) {
    setHead(false);
    new IteratingCallback() {
      private boolean begun;
      private boolean ended;

      @Override
      protected Action process() throws IOException {
        if (ended) {
          return Action.SUCCEEDED;
        }
        ByteBuffer bytes = bodiless ? null : answer.body().next();
        sent += bytes == null ? 0 : bytes.remaining();
        // A first write that is also the last would add "Content-Length: 0" to a 304 or a HEAD's
        // answer.
        ended = bytes == null ? begun : sent == answer.body().length();
        begun = true;
        response.write(ended, bytes, this);
        return Action.SCHEDULED;
      }

      @Override
      protected void onCompleteSuccess() {
        done.succeeded();
      }

      @Override
      protected void onCompleteFailure(Throwable cause) {
        done.failed(cause);
      }

      @Override
      public InvocationType getInvocationType() {
        return InvocationType.NON_BLOCKING;
      }
    }.iterate();
  }

  void close() {
    answer.body().close();
  }

  Exchange exchange() {
    return new Exchange(
        call.method(), call.url(), call.client(), answer.status(), answer.outcome(), sent);
  }

  /** Waits for the next bytes. If the client leaves meanwhile, closing the body ends the wait. */
  private @Nullable ByteBuffer read() throws IOException {
    Body body = answer.body();
    ByteBuffer bytes;
    try (var unused =
        call.cancellation().onCancel(() -> exchange.port().getExecutor().execute(body::close))) {
      bytes = body.next();
    } catch (MisstatedLengthException e) {
      if (lengthIsMisstated || call.client() != Client.BROWSER) {
        throw e;
      }
      lengthIsMisstated = true;
      return read();
    }
    if (call.cancellation().isCancelled()) {
      throw new EofException("the client has left");
    }
    return bytes;
  }

  private void write(@Nullable ByteBuffer bytes, boolean last) {
    int count = bytes == null ? 0 : bytes.remaining();
    var written = new CompletableFuture<@Nullable Void>();
    writing = written;
    lastIsWritten = last;
    response.write(
        last,
        bytes,
        Callback.from(
            Callback.InvocationType.NON_BLOCKING,
            () -> {
              sent += count;
              written.complete(null);
            },
            written::completeExceptionally));
  }

  /** With {@code lengthMayBeWrong}, the length goes in a field that Jetty does not enforce. */
  private void setHead(boolean lengthMayBeWrong) {
    response.setStatus(answer.status());
    HttpFields.Mutable headers = response.getHeaders();
    for (HttpField field : answer.headers()) {
      if (field.getHeader() != HttpHeader.CONTENT_LENGTH
          || (bodiless && answer.status() != HttpStatus.NO_CONTENT_204)) {
        headers.add(field);
      }
    }
    if (!bodiless && answer.body().length() >= 0) {
      long length = answer.body().length();
      headers.add(
          lengthMayBeWrong
              ? new HttpField(null, "content-length", Long.toString(length))
              : new HttpField.LongValueHttpField(HttpHeader.CONTENT_LENGTH, length));
    }
    if (tellStatus) {
      headers.add(cacheStatus(answer.outcome()));
    }
    // A 304's fields replace the stored ones, so ours alone would cost the page its own policy.
    if (call.client() == Client.BROWSER
        && (answer.status() != HttpStatus.NOT_MODIFIED_304
            || headers.contains(AS_PUBLIC.getName()))) {
      headers.add(AS_PUBLIC);
    }
  }
}
