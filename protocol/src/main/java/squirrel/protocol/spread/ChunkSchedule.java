package squirrel.protocol.spread;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import squirrel.protocol.id.NodeId;

/**
 * Decides which holder fetches which chunk of one body. Each holder takes the next chunk when it is
 * free, so a fast one takes more. A dead holder's chunks go to the others, and so do a slow one's
 * once they hold up the rest.
 */
public final class ChunkSchedule {
  /** A chunk is overdue after this many times what the asking holder last needed for one. */
  private static final int OVERDUE = 2;

  private static final int MIN_OVERDUE_MILLIS = 50;

  private record Fetch(int chunk, NodeId holder, long since) {}

  private final int end;
  private final int window;
  private final BitSet arrived = new BitSet();
  private final List<Fetch> running = new ArrayList<>();
  private final Map<NodeId, Long> pace = new HashMap<>();
  private final Set<NodeId> holders;
  private int passedOn;

  /**
   * Schedules chunks {@code first} up to but not including {@code end}.
   *
   * @param window how many may be fetched ahead of the reader, which bounds the memory used
   */
  public ChunkSchedule(int first, int end, int window, Collection<NodeId> holders) {
    this.passedOn = first;
    this.end = end;
    this.window = window;
    this.holders = new HashSet<>(holders);
  }

  /** The chunk that a free holder should fetch. With none for now, ask again a little later. */
  public OptionalInt next(NodeId holder, long now) {
    if (!holders.contains(holder)) {
      return OptionalInt.empty();
    }
    OptionalInt chunk = wanted().filter(i -> fetchesOf(i).findAny().isEmpty()).findFirst();
    Long own = pace.get(holder);
    if (chunk.isEmpty() && own != null) {
      long due = now - Math.max(MIN_OVERDUE_MILLIS, OVERDUE * own);
      chunk =
          wanted()
              .filter(i -> fetchesOf(i).allMatch(f -> f.since <= due && !f.holder.equals(holder)))
              .findFirst();
    }
    chunk.ifPresent(i -> running.add(new Fetch(i, holder, now)));
    return chunk;
  }

  /** Records a chunk that matched its hash; false if another holder was quicker with it. */
  public boolean arrived(NodeId holder, int chunk, long now) {
    Predicate<Fetch> ended = fetch -> fetch.chunk == chunk && fetch.holder.equals(holder);
    running.stream().filter(ended).forEach(fetch -> pace.put(holder, now - fetch.since));
    running.removeIf(ended);
    boolean first = !arrived.get(chunk);
    arrived.set(chunk);
    return first;
  }

  /** Drops a holder that died, refused, or sent a bad chunk. */
  public void failed(NodeId holder) {
    holders.remove(holder);
    running.removeIf(fetch -> fetch.holder.equals(holder));
  }

  /** Takes the next chunk in order if it has arrived, which moves the window on. */
  public OptionalInt take() {
    return passedOn < end && arrived.get(passedOn)
        ? OptionalInt.of(passedOn++)
        : OptionalInt.empty();
  }

  /** Whether every chunk has been taken. */
  public boolean isDone() {
    return passedOn == end;
  }

  /** Whether the next chunk must come from elsewhere, as no holder is left. */
  public boolean isStuck() {
    return holders.isEmpty() && !isDone() && !arrived.get(passedOn);
  }

  private IntStream wanted() {
    return IntStream.range(passedOn, Math.min(end, passedOn + window)).filter(i -> !arrived.get(i));
  }

  private Stream<Fetch> fetchesOf(int chunk) {
    return running.stream().filter(fetch -> fetch.chunk == chunk);
  }
}
