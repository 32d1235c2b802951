package squirrel.agent.overlay;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.ring.RingTransport;
import squirrel.protocol.sim.ConvergedRing;
import squirrel.protocol.sim.SimulatedNetwork;

class SimulatedTransportTest extends TransportContract {
  private final List<Peer> peers = ConvergedRing.randomPeers(2, 1);
  private final SimulatedNetwork network = new SimulatedNetwork(1);
  private final SimulatedNetwork.SimulatedHost asker = network.add(peers.get(0));
  private final SimulatedNetwork.SimulatedHost other = network.add(peers.get(1));

  @Override
  Peer asker() {
    return asker.peer();
  }

  @Override
  RingTransport transport() {
    return asker;
  }

  @Override
  Peer listen(RingTransport.Responder responder) {
    other.listen(responder);
    return other.peer();
  }

  @Override
  void crash() {
    other.crash();
  }

  @Override
  void freeze() {
    other.freeze();
  }

  @Override
  void after(long millis, Runnable task) {
    other.after(millis, task);
  }

  @Override
  <T> T finish(CompletableFuture<T> future) {
    assertThat(network.clock().advanceUntil(future::isDone, Duration.ofMinutes(1))).isTrue();
    return future.join();
  }
}
