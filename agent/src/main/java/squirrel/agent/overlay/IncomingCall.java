package squirrel.agent.overlay;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.eclipse.jetty.http2.ErrorCode;
import org.eclipse.jetty.http2.api.Stream;
import org.eclipse.jetty.http2.frames.ResetFrame;
import org.eclipse.jetty.util.Callback;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One admitted call: gathers its request without a thread, then gives it to the service. */
final class IncomingCall implements Stream.Listener {
  private static final Logger LOG = LoggerFactory.getLogger(IncomingCall.class);

  private final Stream stream;
  private final CallHead head;
  private final PeerService service;
  private final Executor workers;
  private final Runnable release;
  private final ByteBuffer request;

  /**
   * Taken by whichever comes first, the whole request or the end of the stream; that one releases
   * the admission.
   */
  private final AtomicBoolean claimed = new AtomicBoolean();

  IncomingCall(
      Stream stream, CallHead head, PeerService service, Executor workers, Runnable release) {
    this.stream = stream;
    this.head = head;
    this.service = service;
    this.workers = workers;
    this.release = release;
    request = ByteBuffer.allocate(head.length());
  }

  @Override
  public void onDataAvailable(Stream source) {
    for (Stream.Data data = source.readData(); data != null; data = source.readData()) {
      ByteBuffer bytes = data.frame().getByteBuffer();
      boolean fits = bytes.remaining() <= request.remaining();
      boolean last = data.frame().isEndStream();
      if (fits) {
        request.put(bytes);
      }
      data.release();
      if (!fits || (last && request.hasRemaining())) {
        reset(ErrorCode.PROTOCOL_ERROR.code);
        abandon();
        return;
      }
      if (last) {
        dispatch();
        return;
      }
    }
    source.demand();
  }

  @Override
  public void onClosed(Stream closed) {
    abandon();
  }

  void abandon() {
    if (claimed.compareAndSet(false, true)) {
      release.run();
    }
  }

  private void dispatch() {
    if (claimed.compareAndSet(false, true)) {
      try {
        workers.execute(this::serve);
      } catch (RejectedExecutionException e) {
        release.run();
        reset(ErrorCode.REFUSED_STREAM_ERROR.code);
      }
    }
  }

  private void serve() {
    int failure = ErrorCode.INTERNAL_ERROR.code;
    ReplyStream reply = new ReplyStream(stream);
    try {
      service.serve(head.caller(), head.op(), request.array(), reply);
      reply.end();
    } catch (UnknownOperationException e) {
      failure = CallHead.UNKNOWN_OPERATION;
    } catch (IOException e) {
      LOG.debug(
          "The call {} from {} ended early: {}",
          head.op(),
          head.caller().peer(),
          e.getClass().getSimpleName());
    } catch (RuntimeException e) {
      LOG.warn("The call {} from {} failed", head.op(), head.caller().peer(), e);
    } finally {
      release.run();
      if (!reply.ended()) {
        reset(failure);
      }
    }
  }

  private void reset(int code) {
    stream.reset(new ResetFrame(stream.getId(), code), Callback.NOOP);
  }
}
