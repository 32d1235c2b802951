package squirrel.agent.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class RequestSlotsTest {
  private final Deque<Runnable> started = new ArrayDeque<>();
  private final RequestSlots workers = new RequestSlots(started::add, 64);

  private CompletableFuture<String> result = CompletableFuture.completedFuture("sent");

  private int start(String host, int requests) {
    int before = started.size();
    for (int i = 0; i < requests; i++) {
      assertThat(workers.submit(host, threads -> result)).isTrue();
    }
    return started.size() - before;
  }

  @Test
  void hostsThatHangLeaveThreadsForTheNext() {
    assertThat(List.of(start("a.test", 100), start("b.test", 100), start("c.test", 1)))
        .containsExactly(48, 12, 1);
  }

  @Test
  void whatWaitsRunsInItsTurnAndTooMuchIsRefused() {
    int requests = 48 + RequestSlots.MAX_QUEUED_FOR_A_HOST;
    start("a.test", requests);
    assertThat(workers.submit("a.test", threads -> result)).isFalse();
    int ran = 0;
    for (; !started.isEmpty(); ran++) {
      started.remove().run();
    }
    assertThat(ran).isEqualTo(requests);
  }

  @Test
  void aRequestThatPausesKeepsItsPlace() {
    result = new CompletableFuture<>();
    start("a.test", 50);
    while (!started.isEmpty()) {
      started.remove().run();
    }
    assertThat(start("a.test", 1)).isZero();
    result.complete("sent");
    assertThat(started).hasSize(3);
  }
}
