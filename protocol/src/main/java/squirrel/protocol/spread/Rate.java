package squirrel.protocol.spread;

/** Counts events in a window of time that opens with the first of them. */
final class Rate {
  private final long windowMillis;
  private long opened;
  private int count;

  Rate(long windowMillis) {
    this.windowMillis = windowMillis;
  }

  int count(long now) {
    return now < opened || now - opened >= windowMillis ? 0 : count;
  }

  /** Counts one more, and returns the new count. */
  int add(long now) {
    if (count(now) == 0) {
      opened = now;
      count = 0;
    }
    return ++count;
  }
}
