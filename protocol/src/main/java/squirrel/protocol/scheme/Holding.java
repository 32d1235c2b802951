package squirrel.protocol.scheme;

/** What the home's own store has of an object. */
public sealed interface Holding {
  /** No copy. */
  record None() implements Holding {}

  /** A copy that may be served without asking the origin, until the given time. */
  record Fresh(String version, long freshUntil) implements Holding {}

  /** A copy that needs revalidating. */
  record Stale(String version) implements Holding {}

  static Holding none() {
    return new None();
  }

  static Holding fresh(String version, long freshUntil) {
    return new Fresh(version, freshUntil);
  }

  static Holding stale(String version) {
    return new Stale(version);
  }
}
