package squirrel.agent.overlay;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Ticker;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BurstsTest {
  private long now;

  private final Bursts bursts =
      new Bursts(
          new Ticker() {
            @Override
            public long read() {
              return now;
            }
          });

  private static void times(int count, Runnable action) {
    IntStream.range(0, count).forEach(turn -> action.run());
  }

  @Test
  void aFewCallsExcuseNobodyHoweverOftenTheyCome() {
    for (int round = 0; round < 10; round++) {
      times(Bursts.CALLS - 1, bursts::beginWait);
      assertThat(bursts.excuses(0)).isFalse();
      times(Bursts.CALLS - 1, bursts::endWait);
    }
  }

  @Test
  void aBurstExcusesOnlyAPeerThatWasHeardLately() {
    times(Bursts.CALLS, bursts::beginWait);

    assertThat(bursts.excuses(Bursts.PAUSE_NANOS - 1)).isTrue();
    assertThat(bursts.excuses(Bursts.PAUSE_NANOS)).isFalse();
  }

  @Test
  void aBurstOutlastsItsPeakByOnePause() {
    times(Bursts.CALLS, bursts::beginWait);
    now += 10 * Bursts.PAUSE_NANOS;
    times(Bursts.CALLS, bursts::endWait);

    now += Bursts.PAUSE_NANOS - 1;
    assertThat(bursts.excuses(0)).isTrue();
    now++;
    assertThat(bursts.excuses(0)).isFalse();
  }
}
