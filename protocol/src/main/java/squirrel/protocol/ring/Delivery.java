package squirrel.protocol.ring;

/** How a query ended. */
public sealed interface Delivery {
  /** The peer answered. The round trip leaves out the time to connect. */
  record Delivered(RingMessage.Verdict verdict, long roundTripMicros) implements Delivery {}

  /** There is no answer. */
  record Undelivered(Absence why) implements Delivery {}
}
