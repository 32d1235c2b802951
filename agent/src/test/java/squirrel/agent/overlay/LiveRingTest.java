package squirrel.agent.overlay;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Absence;
import squirrel.protocol.ring.Delivery;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.ring.RingMessage;
import squirrel.protocol.ring.RingTransport;

/** What the ring's listener is told of a neighbour that falls silent. */
class LiveRingTest implements RingListener {
  private static final Peer NEIGHBOUR = new Peer(new NodeId(2, 2), "127.0.0.1", 7381);

  private final List<String> events = new CopyOnWriteArrayList<>();
  private volatile boolean awake = true;

  @Override
  public void joined(Peer peer) {
    events.add("joined");
  }

  @Override
  public void left(NodeId id) {
    events.add("left");
  }

  @Override
  public void paused(Peer peer) {
    events.add("paused");
  }

  @Test
  void aShortSilenceIsAPauseAndALongOneADeparture() {
    Function<Executor, RingTransport> transport =
        callbacks ->
            (to, query, patience, then) ->
                callbacks.execute(
                    () ->
                        then.accept(
                            awake
                                ? new Delivery.Delivered(
                                    new RingMessage.Welcome(List.of(), true), 1)
                                : new Delivery.Undelivered(Absence.SILENT)));
    try (LiveRing ring = new LiveRing(new NodeId(1, 1), transport, () -> 100, this)) {
      ring.update(node -> node.introduce(NEIGHBOUR));
      TestNode.eventually(() -> assertThat(events).containsExactly("joined"));

      ring.update(
          node -> {
            node.suspect(NEIGHBOUR, Absence.SILENT);
            node.introduce(NEIGHBOUR);
          });
      TestNode.eventually(() -> assertThat(events).containsExactly("joined", "paused"));

      awake = false;
      ring.update(node -> node.suspect(NEIGHBOUR, Absence.SILENT));
      assertThat(ring.view().isEmpty()).isTrue();
      TestNode.eventually(() -> assertThat(events).containsExactly("joined", "paused", "left"));
    }
  }
}
