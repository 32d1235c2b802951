package squirrel.agent.origin;

/**
 * How much of one HTTP/2 body may be on its way, or waiting for a slow reader.
 *
 * <p>Every stream has a small window of its own, so paused ones never stop the others. Anything
 * more is borrowed from a budget that all share, which bounds their memory.
 */
final class ReceiveWindow {
  static final int LEAST = 65_535;
  private static final int MOST = 4 << 20;

  /**
   * A new stream has not shown yet that it is read, so it gets the smaller share of what is free.
   */
  private static final int SHARE_AT_FIRST = 10;

  private static final int SHARE_ONCE_READ = 3;

  /** The bytes that streams may borrow. */
  static final class Budget {
    static final int BYTES = 10 << 20;
    private int free = BYTES;

    private synchronized int exchange(int returned, int share, int most) {
      free += returned;
      int lent = Math.min(most, free / share);
      free -= lent;
      return lent;
    }
  }

  private final Budget budget;
  private int borrowed;
  private int consumed;

  ReceiveWindow(Budget budget) {
    this.budget = budget;
  }

  /** The credit that a new stream is given beyond the least. */
  int open() {
    borrowed = budget.exchange(0, SHARE_AT_FIRST, MOST);
    return borrowed;
  }

  /** Notes that the reader has taken {@code bytes}, and returns the credit to send now, or 0. */
  int consume(int bytes) {
    consumed += bytes;
    if (consumed < (LEAST + borrowed) / 4) {
      return 0;
    }
    // Credit that the server already has cannot be taken back.
    int returned = Math.min(borrowed, consumed);
    int lent = budget.exchange(returned, SHARE_ONCE_READ, wanted(returned));
    int credit = consumed - returned + lent;
    borrowed += lent - returned;
    consumed = 0;
    return credit;
  }

  private int wanted(int returned) {
    return Math.min(2 * consumed, MOST - borrowed + returned);
  }

  /** Gives back what was borrowed. May be called twice. */
  void close() {
    budget.exchange(borrowed, 1, 0);
    borrowed = 0;
  }
}
