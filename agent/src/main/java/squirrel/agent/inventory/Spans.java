package squirrel.agent.inventory;

import java.time.Duration;

/** Lengths of time, rounded for reading. */
public final class Spans {
  private Spans() {}

  /** "45 s", "12 min", "5 h" or "300 days". */
  public static String format(long seconds) {
    Duration span = Duration.ofSeconds(seconds);
    if (span.toMinutes() < 2) {
      return seconds + " s";
    } else if (span.toHours() < 2) {
      return span.toMinutes() + " min";
    }
    return span.toDays() < 2 ? span.toHours() + " h" : span.toDays() + " days";
  }
}
