package squirrel.agent.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class RestTest {
  private Instant now = Instant.EPOCH;
  private long work;
  private int releases;
  private final Rest rest = new Rest(() -> now, () -> work, () -> releases++);

  private void after(Duration time, long moreWork) {
    now = now.plus(time);
    work += moreWork;
    rest.look();
  }

  @Test
  void memoryIsGivenBackOnceForEachPauseAndNeverWhileWorkGoesOn() {
    for (int i = 0; i < 5; i++) {
      after(Rest.AFTER, Rest.LEAST_WORK);
    }
    after(Rest.AFTER.minusSeconds(1), 0);
    assertThat(releases).isZero();

    after(Duration.ofSeconds(1), 0);
    after(Duration.ofHours(1), 0);
    assertThat(releases).isOne();
  }

  @Test
  void startingIsWorthACollectionAndAnOddRequestIsNot() {
    after(Rest.AFTER, 0);
    assertThat(releases).isOne();

    after(Rest.AFTER, Rest.LEAST_WORK - 1);
    after(Rest.AFTER, 0);
    assertThat(releases).isOne();

    after(Rest.AFTER, 1);
    after(Rest.AFTER, 0);
    assertThat(releases).isEqualTo(2);
  }
}
