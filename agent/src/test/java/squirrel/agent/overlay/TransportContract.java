package squirrel.agent.overlay;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Absence;
import squirrel.protocol.ring.Delivery;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.ring.RingMessage;
import squirrel.protocol.ring.RingTransport;

/** What the ring's code relies on, whichever transport is under it. */
@Timeout(120)
abstract class TransportContract {
  private static final RingMessage.Query GREETING =
      new RingMessage.Greeting(List.of(), List.of(new NodeId(1, 2)));
  private static final RingMessage.Verdict WELCOME =
      new RingMessage.Welcome(List.of(new Peer(new NodeId(3, 4), "::1", 5)), true);
  private static final long AMPLE_MILLIS = 20_000;
  private static final long PATIENCE_MILLIS = 800;

  /** The asking node, as the other should see it. */
  abstract Peer asker();

  abstract RingTransport transport();

  /** Starts the other node. */
  abstract Peer listen(RingTransport.Responder responder) throws IOException;

  abstract void crash();

  abstract void freeze();

  abstract void after(long millis, Runnable task);

  /** Lets time pass until {@code future} is done. */
  abstract <T> T finish(CompletableFuture<T> future);

  @Test
  void aQueryArrivesWithItsSenderAndItsAnswerComesBack() throws IOException {
    List<Object> seen = new CopyOnWriteArrayList<>();
    Peer other =
        listen(
            (from, query, reply) -> {
              seen.addAll(List.of(from, query));
              reply.accept(WELCOME);
            });
    assertThat(finish(ask(other, AMPLE_MILLIS)))
        .isInstanceOfSatisfying(
            Delivery.Delivered.class,
            answer -> {
              assertThat(answer.verdict()).isEqualTo(WELCOME);
              assertThat(answer.roundTripMicros()).isPositive();
            });
    assertThat(seen).containsExactly(asker(), GREETING);
  }

  @Test
  void queriesInFlightTogetherEachGetTheirOwnAnswer() throws IOException {
    Peer other =
        listen(
            (from, query, reply) -> {
              NodeId mark = ((RingMessage.Greeting) query).lost().get(0);
              after(
                  50 - mark.lo(),
                  () -> reply.accept(new RingMessage.Located(List.of(), mark, mark, List.of())));
            });
    Map<NodeId, CompletableFuture<Delivery>> answers = new HashMap<>();
    for (int i = 0; i < 40; i++) {
      NodeId mark = new NodeId(0, i);
      CompletableFuture<Delivery> answer = new CompletableFuture<>();
      answers.put(mark, answer);
      transport()
          .ask(
              other,
              new RingMessage.Greeting(List.of(), List.of(mark)),
              AMPLE_MILLIS,
              answer::complete);
    }
    answers.forEach(
        (mark, answer) ->
            assertThat(((Delivery.Delivered) finish(answer)).verdict())
                .isEqualTo(new RingMessage.Located(List.of(), mark, mark, List.of())));
  }

  @Test
  void aPeerThatIsAliveMayTakeLongerThanThePatience() throws IOException {
    AtomicLong delay = new AtomicLong();
    Peer other = listen((from, query, reply) -> after(delay.get(), () -> reply.accept(WELCOME)));
    finish(ask(other, AMPLE_MILLIS));
    delay.set(PATIENCE_MILLIS * 3 / 2);
    assertThat(finish(ask(other, PATIENCE_MILLIS))).isInstanceOf(Delivery.Delivered.class);
  }

  @Test
  void aPeerThatFreezesWhileItIsAnsweringIsSilent() throws IOException {
    Peer other = listen((from, query, reply) -> freeze());
    assertThat(finish(ask(other, PATIENCE_MILLIS)))
        .isEqualTo(new Delivery.Undelivered(Absence.SILENT));
  }

  @Test
  void aPeerThatHasCrashedIsClosed() throws IOException {
    Peer other = listen((from, query, reply) -> reply.accept(WELCOME));
    crash();
    assertThat(finish(ask(other, AMPLE_MILLIS)))
        .isEqualTo(new Delivery.Undelivered(Absence.CLOSED));
  }

  @Test
  void anotherNodeAtTheAddressIsUnprovenAndHearsNothing() throws IOException {
    AtomicBoolean heard = new AtomicBoolean();
    Peer other = listen((from, query, reply) -> heard.set(true));
    assertThat(finish(ask(new Peer(new NodeId(9, 9), other.host(), other.port()), AMPLE_MILLIS)))
        .isEqualTo(new Delivery.Undelivered(Absence.UNPROVEN));
    assertThat(heard).isFalse();
  }

  private CompletableFuture<Delivery> ask(Peer to, long patienceMillis) {
    CompletableFuture<Delivery> delivery = new CompletableFuture<>();
    transport().ask(to, GREETING, patienceMillis, delivery::complete);
    return delivery;
  }
}
