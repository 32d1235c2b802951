package squirrel.agent.share.wire;

import static com.google.common.base.Preconditions.checkArgument;

import java.util.List;

/**
 * Offers, most used first.
 *
 * @param leaving the sender is about to go: the answer waits until the objects have been taken
 * @param complete the sender has now handed over everything that belongs to the receiver
 */
public record Offers(List<Offer> offers, boolean leaving, boolean complete) {
  public static final int MAX_OFFERS = 256;

  public Offers {
    offers = List.copyOf(offers);
    checkArgument(offers.size() <= MAX_OFFERS, "too many offers");
  }
}
