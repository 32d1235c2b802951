package squirrel.agent.overlay;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.io.IOException;
import java.net.InetAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import org.junit.jupiter.api.AfterEach;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.Member;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.ring.RingTransport;

class TlsTransportTest extends TransportContract {
  private static final List<InetAddress> LOOPBACK = List.of(InetAddress.getLoopbackAddress());

  private final GroupCode group = GroupCode.generate();
  private final Member asker = Member.ephemeral(group);
  private final Member other = Member.ephemeral(group);
  private final Binding binding = new Binding(asker.id(), LOOPBACK, 7381);
  private final ExecutorService workers = Threads.workers();
  private final PeerClient client =
      new PeerClient(asker, Sessions.buffers(), () -> binding, () -> true, id -> {});
  private volatile RingTransport.Responder responder = (from, query, reply) -> {};
  private final PeerServer server =
      new PeerServer(
          LOOPBACK,
          0,
          other,
          Sessions.buffers(),
          new CallHandler(
              (from, op, request, reply) -> TlsTransport.serve(responder, from, request, reply),
              workers));
  private final Valve valve = new Valve(new Peer(other.id(), "127.0.0.1", server.port()));

  TlsTransportTest() throws IOException {
    client.start();
  }

  @AfterEach
  void stop() {
    crash();
    client.close();
    workers.shutdownNow();
  }

  @Override
  Peer asker() {
    return binding.self();
  }

  @Override
  RingTransport transport() {
    return new TlsTransport(client, workers, workers, id -> true);
  }

  @Override
  Peer listen(RingTransport.Responder wanted) {
    responder = wanted;
    return valve.peer();
  }

  @Override
  void crash() {
    assertThatCode(valve::close).doesNotThrowAnyException();
    server.close();
  }

  @Override
  void freeze() {
    valve.freeze();
  }

  @Override
  void after(long millis, Runnable task) {
    CompletableFuture.delayedExecutor(millis, MILLISECONDS).execute(task);
  }

  @Override
  <T> T finish(CompletableFuture<T> future) {
    return future.join();
  }
}
