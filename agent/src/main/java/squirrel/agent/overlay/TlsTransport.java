package squirrel.agent.overlay;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Predicate;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Absence;
import squirrel.protocol.ring.Delivery;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.ring.RingCodec;
import squirrel.protocol.ring.RingMessage;
import squirrel.protocol.ring.RingTransport;

/** Carries the ring's messages as calls of the operation {@code ring}. */
final class TlsTransport implements RingTransport {
  /** The longest that a query may take, however lively the peers on its route. */
  private static final long ANSWER_SECONDS = 30;

  private final PeerClient client;
  private final Executor workers;
  private final Executor callbacks;
  private final Predicate<NodeId> admitted;

  /**
   * Outcomes are reported through {@code callbacks}, which must not run them on the calling thread.
   */
  TlsTransport(
      PeerClient client, Executor workers, Executor callbacks, Predicate<NodeId> admitted) {
    this.admitted = admitted;
    this.client = client;
    this.workers = workers;
    this.callbacks = callbacks;
  }

  @Override
  public void ask(Peer to, RingMessage.Query query, long patienceMillis, Consumer<Delivery> then) {
    Consumer<Delivery> report = delivery -> callbacks.execute(() -> then.accept(delivery));
    if (!admitted.test(to.id())) {
      report.accept(new Delivery.Undelivered(Absence.DECLINED));
      return;
    }
    try {
      workers.execute(() -> report.accept(exchange(to, query, patienceMillis)));
    } catch (RejectedExecutionException e) {
      report.accept(new Delivery.Undelivered(Absence.DECLINED));
    }
  }

  /** The receiving end: decodes a query, and writes what {@code responder} says to it. */
  static void serve(Responder responder, Caller from, byte[] request, OutputStream reply)
      throws IOException {
    CompletableFuture<RingMessage.Verdict> verdict = new CompletableFuture<>();
    responder.answer(
        from.peer(), RingCodec.decode(request, RingMessage.Query.class), verdict::complete);
    try {
      reply.write(RingCodec.encode(verdict.get(ANSWER_SECONDS, SECONDS)));
    } catch (ExecutionException | TimeoutException e) {
      throw new IOException("a query from " + from.peer() + " got no answer", e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while answering " + from.peer());
    }
  }

  private Delivery exchange(Peer to, RingMessage.Query query, long patienceMillis) {
    try (OutgoingCall call =
        client.call(
            to,
            CallHead.RING,
            RingCodec.encode(query),
            new CallTimeouts(MILLISECONDS.toNanos(patienceMillis), SECONDS.toNanos(ANSWER_SECONDS)),
            failure -> {})) {
      byte[] reply = call.readNBytes(RingCodec.MAX_BYTES + 1);
      return new Delivery.Delivered(
          RingCodec.decode(reply, RingMessage.Verdict.class), call.roundTripMicros());
    } catch (PeerException e) {
      if (e.why() == Absence.SILENT && query instanceof RingMessage.Greeting) {
        client.hangUp(to);
      }
      return new Delivery.Undelivered(e.why());
    } catch (IOException e) {
      return new Delivery.Undelivered(Absence.DECLINED);
    }
  }
}
