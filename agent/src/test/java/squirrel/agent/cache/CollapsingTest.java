package squirrel.agent.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;
import static squirrel.agent.cache.Rig.FRESH;
import static squirrel.agent.cache.Rig.reply;

import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.Uninterruptibles;
import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import squirrel.agent.cache.Rig.Got;
import squirrel.agent.http.Answer;
import squirrel.agent.http.Body;

class CollapsingTest extends RigTest {
  private final CountDownLatch heads = new CountDownLatch(1);
  private final Drip drip = new Drip();

  /** A body of unknown length that the test feeds. */
  private static final class Drip implements Body {
    private final BlockingQueue<String> parts = new LinkedBlockingQueue<>();
    volatile boolean closed;

    void send(String... more) {
      parts.addAll(List.of(more));
    }

    @Override
    public long length() {
      return -1;
    }

    @Override
    public @Nullable ByteBuffer next() throws IOException {
      try {
        return switch (parts.take()) {
          case "end" -> null;
          case "cut" -> throw new EOFException("cut");
          default -> ByteBuffer.allocate(100_000);
        };
      } catch (InterruptedException e) {
        throw new InterruptedIOException();
      }
    }

    @Override
    public void close() {
      closed = true;
    }
  }

  /** Sends the requests, and lets the origin answer once every one is waiting. */
  private List<Got> together(Rig.Origin origin, List<String> requests) {
    rig.origin(
        call -> {
          Uninterruptibles.awaitUninterruptibly(heads);
          return origin.answer(call);
        });
    List<FutureTask<Got>> clients =
        requests.stream().map(field -> new FutureTask<>(() -> rig.get(field))).toList();
    List<Thread> threads = clients.stream().map(Thread::new).toList();
    threads.forEach(Thread::start);
    await()
        .atMost(Duration.ofSeconds(14))
        .until(() -> threads.stream().allMatch(CollapsingTest::awaitsAHead));
    heads.countDown();
    return clients.stream().map(Futures::getUnchecked).toList();
  }

  private static boolean awaitsAHead(Thread thread) {
    return Arrays.stream(thread.getStackTrace())
        .map(StackTraceElement::toString)
        .anyMatch(
            frame -> frame.contains("$Flight.await(") || frame.contains(".awaitUninterruptibly("));
  }

  private static List<String> ten(String field) {
    return Collections.nCopies(10, field);
  }

  @ParameterizedTest
  @ValueSource(strings = {FRESH, "ETag: \"a\""})
  void tenClientsMakeOneFetch(String terms) {
    assertThat(together(call -> reply(200, "one", terms), ten("")))
        .extracting(Got::text)
        .containsOnly("one");
    assertThat(rig.fetched).hasSize(1);
  }

  @Test
  void tenClientsMakeOneValidation() throws IOException {
    rig.holds("one", FRESH, "ETag: \"a\"");
    rig.advance(61);
    assertThat(together(call -> reply(304, ""), ten(""))).extracting(Got::text).containsOnly("one");
    assertThat(rig.fetched).hasSize(1);
  }

  @Test
  void eachVariantIsFetchedOnce() {
    List<String> requests = IntStream.range(0, 12).mapToObj(i -> "Foo: " + i % 3).toList();
    List<Got> answers =
        together(
            call -> reply(200, "Foo: " + call.headers().get("Foo"), FRESH, "Vary: Foo"), requests);
    assertThat(answers).extracting(Got::text).isEqualTo(requests);
    assertThat(rig.fetched).hasSize(3);
  }

  @ParameterizedTest
  @ValueSource(strings = {"Cache-Control: private", "Set-Cookie: id=1", "Cache-Control: no-cache"})
  void aResponseMeantForOneRequestReachesOnlyThat(String terms) {
    AtomicInteger serial = new AtomicInteger();
    List<Got> answers =
        together(
            call -> reply(200, "" + serial.incrementAndGet(), FRESH, "ETag: \"a\"", terms),
            ten(""));
    assertThat(answers).extracting(Got::text).doesNotHaveDuplicates();
  }

  @Test
  void aReloadDoesNotJoinAnEarlierFetch() {
    together(
        call -> reply(200, "one", FRESH),
        List.of("", "Cache-Control: max-age=0", "Cache-Control: no-cache"));
    assertThat(rig.fetched).hasSize(3);
  }

  private void losePatienceAfter(long millis) {
    rig.close();
    rig = new Rig(folder, Duration.ofMillis(millis));
  }

  private List<FutureTask<Answer>> start(int clients) {
    List<FutureTask<Answer>> answers =
        IntStream.range(0, clients).mapToObj(i -> new FutureTask<>(() -> rig.open())).toList();
    answers.forEach(answer -> new Thread(answer).start());
    return answers;
  }

  @Test
  void aCrowdBehindAFetchThatHangsMakesOneMore() throws Exception {
    losePatienceAfter(1000);
    rig.origin(
        call -> {
          if (rig.fetched.size() == 1) {
            Uninterruptibles.awaitUninterruptibly(heads);
          }
          return reply(200, "one", FRESH);
        });
    FutureTask<Answer> hung = start(1).get(0);
    await().until(() -> rig.fetched.size() == 1);
    for (FutureTask<Answer> answer : start(10)) {
      assertThat(Got.of(answer.get()).text()).isEqualTo("one");
    }
    assertThat(rig.fetched).hasSize(2);
    assertThat(hung).isNotDone();
    heads.countDown();
    assertThat(Got.of(hung.get()).text()).isEqualTo("one");
  }

  @Test
  void aCrowdThatGivesUpOnASlowOriginStillReadsOneBody() throws Exception {
    losePatienceAfter(50);
    List<Drip> bodies = new CopyOnWriteArrayList<>();
    rig.origin(
        call -> {
          Drip body = new Drip();
          bodies.add(body);
          Uninterruptibles.awaitUninterruptibly(heads);
          return reply(200, "", FRESH).withBody(body);
        });
    List<FutureTask<Answer>> clients = start(5);
    await().until(() -> bodies.size() == 5);
    heads.countDown();
    List<Answer> answers = clients.stream().map(Futures::getUnchecked).toList();
    await().until(() -> bodies.stream().filter(body -> !body.closed).count() == 1);
    bodies.forEach(body -> body.send("part", "end"));
    for (Answer answer : answers) {
      assertThat(Got.of(answer).text()).hasSize(100_000);
    }
  }

  @Test
  void aLateClientFollowsTheDownloadAndOutlivesTheFirst() throws IOException {
    rig.origin(call -> reply(200, "", FRESH).withBody(drip));
    Answer first = rig.open();
    drip.send("part");
    assertThat(first.body().next()).isNotNull();
    Answer stalled = rig.open();
    Answer late = rig.open();
    first.body().close();
    drip.send("part", "end");
    assertThat(Got.of(late).text()).hasSize(200_000);
    assertThat(rig.stored()).hasSize(1);
    assertThat(Got.of(stalled).text()).hasSize(200_000);
    assertThat(rig.fetched).hasSize(1);
  }

  @Test
  void aDownloadThatEveryoneCancelsLeavesNothing() throws IOException {
    rig.origin(call -> reply(200, "", FRESH).withBody(drip));
    drip.send("part");
    rig.open().body().close();
    rig.originSends(200, "anew", FRESH);
    assertThat(rig.get().text()).isEqualTo("anew");
    await().until(() -> drip.closed);
  }

  @Test
  void aCutBodyFailsEveryReaderAndIsNotStored() throws IOException {
    rig.origin(call -> reply(200, "", FRESH).withBody(drip));
    List<Answer> answers = List.of(rig.open(), rig.open());
    drip.send("part", "cut");
    answers.forEach(answer -> assertThatIOException().isThrownBy(() -> Got.of(answer)));
    assertThat(rig.stored()).isEmpty();
  }

  @Test
  void aChangeDuringADownloadKeepsItOutOfTheStore() throws IOException {
    rig.origin(call -> reply(200, "", FRESH).withBody(drip));
    Answer old = rig.open();
    rig.originSends(200, "new", FRESH);
    rig.send("PUT");
    assertThat(rig.get().text()).isEqualTo("new");
    drip.send("part", "end");
    assertThat(Got.of(old).text()).hasSize(100_000);
    assertThat(rig.get().text()).isEqualTo("new");
  }

  @Test
  void aFileThatTheClientAlreadyHasIsStillStored() throws IOException {
    rig.origin(call -> reply(200, "", FRESH, "ETag: \"a\"").withBody(drip));
    assertThat(rig.get("If-None-Match: \"a\"").status()).isEqualTo(304);
    drip.send("part", "end");
    await().until(() -> rig.stored().size() == 1);
  }
}
