package squirrel.agent.stats;

import squirrel.agent.http.Outcome;

/** Body bytes that clients were sent, by where they came from. */
public record Bytes(long local, long peer, long origin) {
  public static final Bytes NONE = new Bytes(0, 0, 0);

  static Bytes of(Outcome.From from, long count) {
    return switch (from) {
      case LOCAL -> new Bytes(count, 0, 0);
      case PEER -> new Bytes(0, count, 0);
      case ORIGIN -> new Bytes(0, 0, count);
    };
  }

  public Bytes plus(Bytes other) {
    return new Bytes(local + other.local, peer + other.peer, origin + other.origin);
  }

  public long total() {
    return local + peer + origin;
  }
}
