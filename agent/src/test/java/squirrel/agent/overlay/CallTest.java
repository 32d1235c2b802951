package squirrel.agent.overlay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static squirrel.agent.overlay.TestNode.AMPLE;
import static squirrel.agent.overlay.TestNode.eventually;

import com.google.common.util.concurrent.Uninterruptibles;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import squirrel.agent.keys.GroupCode;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;
import squirrel.protocol.ring.Absence;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.ring.RingCodec;

/** Calls between two real members. */
@Timeout(120)
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class CallTest {
  private static final byte[] NOTHING = new byte[0];

  private final GroupCode group = GroupCode.generate();
  private final TestNode home = TestNode.start(group);
  private final TestNode caller = TestNode.start(group, home.peer());

  CallTest() throws IOException {}

  @BeforeEach
  void meet() {
    home.service = TestNode.ECHO;
    caller.awaitPeers(home);
    home.awaitPeers(caller);
  }

  @AfterAll
  void stop() {
    caller.close();
    home.close();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 16_384, 16_385, 200_000, 1 << 20})
  void requestAndReplyArriveByteForByte(int size) throws IOException {
    byte[] request = new byte[size];
    new Random(size).nextBytes(request);
    assertThat(caller.call(home.peer(), "echo", request)).isEqualTo(request);
  }

  @Test
  void theServiceLearnsWhoCallsAndForWhat() throws IOException {
    home.service = (from, op, request, reply) -> reply.write((from + op).getBytes(UTF_8));
    assertThat(caller.call(home.peer(), "get", NOTHING))
        .asString(UTF_8)
        .isEqualTo(new Caller(caller.peer(), true) + "get");
  }

  @Test
  void anUnknownOperationIsToldApartAndCostsThePeerNothing() {
    home.service =
        (from, op, request, reply) -> {
          throw new UnknownOperationException(op);
        };
    assertThatThrownBy(() -> caller.call(home.peer(), "novel", NOTHING))
        .isInstanceOf(UnknownOperationException.class)
        .hasMessageContaining("novel");
    assertThat(caller.overlay.live()).containsExactly(home.peer());
  }

  @Test
  void aReplyThatBreaksOffNeverLooksWholeEvenIfTheServiceClosedIt() {
    home.service =
        (from, op, request, reply) -> {
          try (reply) {
            reply.write(new byte[100_000]);
            throw new IOException("the disk failed");
          }
        };
    assertThatIOException()
        .isThrownBy(() -> caller.call(home.peer(), "get", NOTHING))
        .withMessageContaining("broke off");
    assertThat(caller.overlay.live()).containsExactly(home.peer());
  }

  @Test
  void aReplyWhoseConnectionBreaksBeforeItIsReadIsWholeOrAnError() throws Exception {
    int size = 600_000;
    CountDownLatch sent = new CountDownLatch(1);
    home.service =
        (from, op, request, reply) -> {
          reply.write(new byte[size]);
          sent.countDown();
        };
    InputStream reply;
    try (Valve valve = new Valve(home.peer())) {
      reply = caller.overlay.call(valve.peer(), "get", NOTHING, Budget.of(AMPLE));
      sent.await();
      home.service = TestNode.ECHO;
      // A later call on the same connection shows that the first reply has all arrived.
      caller.call(valve.peer(), "echo", NOTHING);
    }
    eventually(() -> assertThat(caller.overlay.status().connections()).isOne());
    ByteArrayOutputStream read = new ByteArrayOutputStream();
    Throwable failure = catchThrowable(() -> reply.transferTo(read));
    assertThat(failure instanceof IOException || read.size() == size)
        .as("%d bytes, then %s", read.size(), failure)
        .isTrue();
  }

  @Test
  void aPausedReaderHoldsBackItsOwnReplyOnlyAndClosingCancelsIt() throws Exception {
    AtomicLong written = new AtomicLong();
    CountDownLatch cancelled = new CountDownLatch(1);
    home.service =
        (from, op, request, reply) -> {
          try {
            for (int i = 0; i < 1024; i++) {
              reply.write(new byte[1 << 16]);
              written.addAndGet(1 << 16);
            }
          } catch (IOException e) {
            cancelled.countDown();
          }
        };
    try (InputStream unused =
        caller.overlay.call(home.peer(), "endless", NOTHING, Budget.of(AMPLE))) {
      eventually(() -> assertThat(written).hasValueGreaterThan(900_000));
      home.service = TestNode.ECHO;
      assertThat(caller.call(home.peer(), "echo", new byte[1 << 20])).hasSize(1 << 20);
      assertThat(written).hasValueLessThan(2 << 20);
    }
    assertThat(cancelled.await(30, SECONDS)).isTrue();
  }

  @Test
  void aSlowServiceIsNotASilentPeer() throws IOException {
    Duration patience = Duration.ofSeconds(1);
    home.service =
        (from, op, request, reply) -> {
          Uninterruptibles.sleepUninterruptibly(patience.multipliedBy(3).dividedBy(2));
          reply.write(7);
        };
    Budget budget = Budget.of(patience);
    try (InputStream reply = caller.overlay.call(home.peer(), "slow", NOTHING, budget)) {
      assertThat(reply.readAllBytes()).containsExactly(7);
    }
    assertThat(budget.remaining()).isEqualTo(patience);
  }

  @Test
  void aHomeThatAcceptsAndStallsUsesUpTheBudgetForEveryLaterCall() throws IOException {
    try (Valve valve = new Valve(home.peer())) {
      valve.freeze();
      Budget budget = Budget.of(Duration.ofMillis(250));
      assertThatThrownBy(() -> caller.overlay.call(valve.peer(), "get", NOTHING, budget))
          .isInstanceOf(PeerSilentException.class)
          .hasMessageMatching(".* was silent for 2[0-4]\\d ms");
      assertThatThrownBy(() -> caller.overlay.call(home.peer(), "get", NOTHING, budget))
          .isInstanceOf(PeerSilentException.class)
          .hasMessageContaining("no time is left");
    }
  }

  @Test
  void aPeerThatPausesInABurstIsWaitedFor() throws Exception {
    Duration patience = Duration.ofMillis(500);
    var arrived = new CountDownLatch(Bursts.CALLS);
    var finish = new CountDownLatch(1);
    ExecutorService threads = Executors.newCachedThreadPool();
    try (TestNode busy = TestNode.start(group);
        Valve valve = new Valve(home.peer())) {
      busy.call(valve.peer(), "echo", NOTHING);
      home.service =
          (from, op, request, reply) -> {
            arrived.countDown();
            Uninterruptibles.awaitUninterruptibly(finish);
            reply.write(7);
          };
      Callable<Integer> call =
          () -> busy.overlay.call(valve.peer(), "get", NOTHING, Budget.of(patience)).read();
      List<Future<Integer>> calls =
          Stream.generate(() -> threads.submit(call)).limit(Bursts.CALLS).toList();
      arrived.await();
      valve.freeze();
      finish.countDown();
      Uninterruptibles.sleepUninterruptibly(patience.multipliedBy(2));
      valve.thaw();

      assertThat(calls).extracting(Future::get).containsOnly(7);
    } finally {
      finish.countDown();
      threads.shutdownNow();
    }
  }

  @Test
  void aServiceThatHangsBeforeItsFirstByteIsGivenUpThoughItsNodeAnswersPings() {
    CountDownLatch finish = new CountDownLatch(1);
    home.service = (from, op, request, reply) -> Uninterruptibles.awaitUninterruptibly(finish);
    Budget budget = Budget.of(Duration.ofMillis(250));
    assertThatThrownBy(() -> caller.overlay.call(home.peer(), "get", NOTHING, budget))
        .isInstanceOf(PeerSilentException.class);
    assertThat(budget.isSpent()).isTrue();
    finish.countDown();
  }

  @Test
  void aPeerThatFreezesInMidBodyIsGivenUp() throws Exception {
    CountDownLatch finish = new CountDownLatch(1);
    try (Valve valve = new Valve(home.peer())) {
      caller.call(valve.peer(), "echo", NOTHING);
      home.service =
          (from, op, request, reply) -> {
            reply.write(new byte[1000]);
            reply.flush();
            Uninterruptibles.awaitUninterruptibly(finish);
          };
      InputStream reply =
          caller.overlay.call(valve.peer(), "get", NOTHING, Budget.of(Duration.ofSeconds(1)));
      assertThat(reply.readNBytes(1000)).hasSize(1000);
      valve.freeze();
      assertThatThrownBy(reply::read)
          .isInstanceOf(PeerSilentException.class)
          .hasMessageMatching(".* was silent for 1\\d{3} ms");
    } finally {
      finish.countDown();
    }
  }

  @Test
  void aRequestIsNeverSentToAMemberWithAnotherId() {
    AtomicBoolean served = new AtomicBoolean();
    home.service = (from, op, request, reply) -> served.set(true);
    Peer claimed = new Peer(new NodeId(1, 2), home.peer().host(), home.peer().port());
    assertThatThrownBy(() -> caller.call(claimed, "get", NOTHING))
        .isInstanceOfSatisfying(
            PeerException.class, e -> assertThat(e.why()).isEqualTo(Absence.UNPROVEN));
    assertThat(served).isFalse();
  }

  @Test
  void aBlockedMemberIsNeitherCalledNorAHome() {
    ObjectId key = TestNode.keyAt(home.id());
    assertThat(caller.overlay.locate(key, Budget.of(AMPLE)))
        .isEqualTo(new Route(home.peer(), List.of(home.peer())));
    caller.overlay.shun(home.id()::equals);
    try {
      assertThat(caller.overlay.locate(key, Budget.of(AMPLE)).home()).isEqualTo(caller.peer());
      assertThat(caller.overlay.isHome(key)).isTrue();
      assertThatIOException()
          .isThrownBy(() -> caller.call(home.peer(), "get", NOTHING))
          .withMessageContaining("blocked");
    } finally {
      caller.overlay.shun(id -> false);
    }
  }

  @Test
  void aMemberWithTooManyCallsOpenIsDeclinedWhileOthersAreServed() throws Exception {
    CountDownLatch finish = new CountDownLatch(1);
    home.service =
        (from, op, request, reply) -> {
          reply.write(1);
          reply.flush();
          if (op.equals("hold")) {
            Uninterruptibles.awaitUninterruptibly(finish);
          }
        };
    try (TestNode greedy = TestNode.start(group)) {
      for (int i = 0; i < CallLimiter.CALLS_AT_ONCE; i++) {
        assertThat(greedy.overlay.call(home.peer(), "hold", NOTHING, Budget.of(AMPLE)).read())
            .isOne();
      }
      assertThatIOException()
          .isThrownBy(() -> greedy.call(home.peer(), "get", NOTHING))
          .withMessageContaining("429");
      assertThat(caller.call(home.peer(), "get", NOTHING)).containsExactly(1);
      assertThat(home.overlay.status().declinedCalls()).isPositive();
      finish.countDown();
      eventually(
          () ->
              assertThatCode(() -> greedy.call(home.peer(), "get", NOTHING))
                  .doesNotThrowAnyException());
    } finally {
      finish.countDown();
    }
  }

  @Test
  void aMalformedRingMessageIsRefusedAndTheRingCarriesOn() throws IOException {
    assertThatIOException()
        .isThrownBy(() -> caller.call(home.peer(), CallHead.RING, "{\"type\":".getBytes(UTF_8)));
    assertThatIOException()
        .isThrownBy(
            () -> caller.call(home.peer(), CallHead.RING, new byte[RingCodec.MAX_BYTES + 1]))
        .withMessageContaining("413");
    assertThat(caller.call(home.peer(), "echo", new byte[] {5})).containsExactly(5);
    assertThat(home.overlay.live()).containsExactly(caller.peer());
  }
}
