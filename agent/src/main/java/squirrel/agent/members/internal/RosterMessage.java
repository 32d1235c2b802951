package squirrel.agent.members.internal;

import static com.google.common.base.Preconditions.checkArgument;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import squirrel.agent.keys.internal.Signed;
import squirrel.protocol.id.NodeId;

/**
 * A {@code roster} call, and equally its answer. docs/protocol/members.md has the exchange.
 *
 * @param run is new at each start of the sender, whose profiles are then numbered anew
 * @param founding the proof of who founded the group
 * @param sequences of the keepers' lists that the sender holds
 * @param list one that the other side lacks
 * @param profiles some that the other side has not been sent
 * @param lastProfile in a call, the number of the last profile that the caller has from this
 *     member; in an answer, that of the last one in it
 */
record RosterMessage(
    long run,
    @Nullable String founding,
    Map<NodeId, Long> sequences,
    @Nullable Signed list,
    List<Signed> profiles,
    long lastProfile) {
  static final int MAX_BYTES = 1 << 20;
  private static final int MAX_SEQUENCES = 512;

  RosterMessage {
    sequences = Map.copyOf(sequences);
    profiles = List.copyOf(profiles);
    checkArgument(
        sequences.size() <= MAX_SEQUENCES && profiles.size() <= Profiles.PAGE,
        "the message is too large");
  }
}
