package squirrel.agent.discovery;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;

/**
 * Notices that the machine has slept, or the process was stopped: the wall clock jumps between two
 * looks at it.
 */
public final class Sleep {
  private static final Duration GAP = Duration.ofSeconds(20);

  private final InstantSource clock;
  private Instant last;

  public Sleep(InstantSource clock) {
    this.clock = clock;
    last = clock.instant();
  }

  /** To be asked every few seconds. */
  public boolean justWoke() {
    Instant before = last;
    last = clock.instant();
    return Duration.between(before, last).compareTo(GAP) > 0;
  }
}
