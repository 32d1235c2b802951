package squirrel.protocol.ring;

import java.util.function.Consumer;

/**
 * Carries one node's queries to others: over TLS in the agent, through an event queue in the
 * simulator.
 */
public interface RingTransport {
  /**
   * Sends {@code query}, and later, never from within this call, tells {@code then} exactly once
   * how it ended. An answer proves that {@code to} holds its id and listens at its address.
   *
   * @param patienceMillis how long the peer may show no sign of life; one that is merely slow to
   *     answer is waited for
   */
  void ask(Peer to, RingMessage.Query query, long patienceMillis, Consumer<Delivery> then);

  /** The receiving end. */
  @FunctionalInterface
  interface Responder {
    /**
     * Calls {@code reply} once, now or later. The id of {@code from} is proved; its address is its
     * own claim.
     */
    void answer(Peer from, RingMessage.Query query, Consumer<RingMessage.Verdict> reply);
  }
}
