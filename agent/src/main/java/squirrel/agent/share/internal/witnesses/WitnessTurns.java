package squirrel.agent.share.internal.witnesses;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import squirrel.agent.overlay.Caller;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.wire.Item;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Want;
import squirrel.agent.verify.Conduct;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/**
 * This node as the home of code that many want at once: it lets two approved members fetch it, and
 * sends the rest to them. It needs no more of the object than its id.
 */
public final class WitnessTurns {
  private static final int WITNESSES = 2;
  private static final int MAX_OBJECTS = 4096;
  private static final int MAX_TURNS = 8;
  private static final Duration TURN = Duration.ofMinutes(1);

  /**
   * A {@code turn} call.
   *
   * @param known the witnesses whose statements the caller has
   * @param tried members that had a turn, and gave the caller none
   */
  public record Query(Want want, Set<NodeId> known, Set<NodeId> tried) {
    public Query {
      requireNonNull(want, "want");
      known = Set.copyOf(known);
      tried = Set.copyOf(tried);
      checkArgument(known.size() <= WITNESSES && tried.size() <= MAX_TURNS, "too many members");
    }
  }

  private record Turn(Peer member, Instant began) {}

  private final Conduct conduct;
  private final InstantSource clock;
  private final Cache<Item, List<Turn>> turns =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_OBJECTS).build();

  public WitnessTurns(Conduct conduct, InstantSource clock) {
    this.conduct = conduct;
    this.clock = clock;
  }

  /** Whom to wait for; or that the caller fetches, and beside whom. */
  public synchronized Note answer(Caller from, Query query) {
    Want want = query.want();
    Item item = new Item(want.key(), new Form(want.form().accept(), false, want.form().origin()));
    NodeId caller = from.peer().id();
    Instant now = clock.instant();
    List<Turn> running =
        requireNonNullElse(turns.getIfPresent(item), List.<Turn>of()).stream()
            .filter(
                turn -> now.isBefore(turn.began().plus(TURN)) && !turn.member().id().equals(caller))
            .toList();
    List<Peer> awaited =
        running.stream()
            .map(Turn::member)
            .filter(
                member ->
                    !query.known().contains(member.id()) && !query.tried().contains(member.id()))
            .limit(WITNESSES)
            .toList();
    Note.Holders named = new Note.Holders(awaited, null, false, 0, 0);
    if (!awaited.isEmpty() && awaited.size() + query.known().size() >= WITNESSES) {
      return named;
    }
    if (from.callable() && conduct.isApproved(caller)) {
      turns.put(
          item,
          Stream.concat(Stream.of(new Turn(from.peer(), now)), running.stream())
              .limit(MAX_TURNS)
              .toList());
    }
    return new Note.FetchYourself(named);
  }
}
