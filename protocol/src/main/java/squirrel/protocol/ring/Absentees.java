package squirrel.protocol.ring;

import com.google.common.collect.Comparators;
import com.google.common.primitives.Longs;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import squirrel.protocol.id.NodeId;

/**
 * The peers that did not answer, and when to try them again. Trying former neighbours for a long
 * time is what merges the halves of a ring after a partition.
 */
public final class Absentees {
  static final int CAPACITY = 64;

  private static final long FIRST_RETRY_MILLIS = 500;
  private static final long SLOWEST_RETRY_MILLIS = 5 * 60_000;
  private static final long GIVE_UP_MILLIS = 24 * 3_600_000;

  /** How long a loss is news to pass on, and a failed claim is remembered. */
  private static final long NEWS_MILLIS = 30_000;

  /** Why this node cares for a peer. */
  enum Tie {
    /** Another node named it, or it called; it is not tried again unless that happens again. */
    CLAIMED,
    /** Discovery announced it, or it was in the routing table. */
    KNOWN,
    /** It was in the leaf set. */
    NEIGHBOUR
  }

  /** One absent peer. Times are those of the node's {@link Timeline}. */
  public record Absentee(Peer peer, Absence why, long since, long lastTried) {}

  private record Case(Absentee absentee, Tie tie) {}

  private final Map<NodeId, Case> cases = new LinkedHashMap<>();
  private final Comparator<Case> mostDispensable;
  private final Timeline timeline;
  private final Consumer<Peer> retry;

  Absentees(NodeId self, Timeline timeline, Consumer<Peer> retry) {
    this.timeline = timeline;
    this.retry = retry;
    this.mostDispensable =
        Comparator.comparing(Case::tie)
            .thenComparing(
                (a, b) -> self.compareDistance(b.absentee().peer().id(), a.absentee().peer().id()));
  }

  void add(Peer peer, Absence why, Tie tie) {
    long now = timeline.now();
    Case old = cases.get(peer.id());
    if (old != null
        && tie == Tie.CLAIMED
        && old.tie() != Tie.CLAIMED
        && !old.absentee().peer().equals(peer)) {
      return; // A wrong address from somebody else must not replace the one that worked.
    }
    boolean left = old != null && old.absentee().why() == Absence.LEFT && tie == Tie.CLAIMED;
    long since = old == null ? now : old.absentee().since();
    Case next =
        new Case(
            new Absentee(peer, left ? Absence.LEFT : why, since, now),
            old == null ? tie : Comparators.max(old.tie(), tie));
    cases.put(peer.id(), next);
    if (cases.size() > CAPACITY) {
      remove(Collections.min(cases.values(), mostDispensable).absentee().peer().id());
    }
    long pause =
        Longs.constrainToRange((now - since) / 3, FIRST_RETRY_MILLIS, SLOWEST_RETRY_MILLIS);
    timeline.after(next.tie() == Tie.CLAIMED ? NEWS_MILLIS : pause, () -> review(next));
  }

  void remove(NodeId id) {
    cases.remove(id);
  }

  boolean contains(NodeId id) {
    return cases.containsKey(id);
  }

  /** Whether {@code peer} failed at this same address within the last {@code millis}. */
  boolean failedWithin(Peer peer, long millis) {
    Case found = cases.get(peer.id());
    return found != null
        && found.absentee().peer().equals(peer)
        && timeline.now() - found.absentee().lastTried() < millis;
  }

  /** The neighbours that were lost a moment ago. */
  List<NodeId> news() {
    List<NodeId> news = new ArrayList<>();
    long now = timeline.now();
    for (Case each : cases.values()) {
      if (each.tie() == Tie.NEIGHBOUR
          && now - each.absentee().since() < NEWS_MILLIS
          && news.size() < LeafSet.SIZE) {
        news.add(each.absentee().peer().id());
      }
    }
    return news;
  }

  /** Starts every back-off again, as after a change of network. */
  void retryAll() {
    long now = timeline.now();
    cases.replaceAll(
        (id, old) ->
            new Case(
                new Absentee(old.absentee().peer(), old.absentee().why(), now, now), old.tie()));
    List.copyOf(cases.values()).forEach(this::review);
  }

  List<Absentee> list() {
    return cases.values().stream().map(Case::absentee).toList();
  }

  private void review(Case due) {
    Peer peer = due.absentee().peer();
    if (!due.equals(cases.get(peer.id()))) {
      return;
    }
    if (due.tie() == Tie.CLAIMED || timeline.now() - due.absentee().since() > GIVE_UP_MILLIS) {
      remove(peer.id());
    } else {
      retry.accept(peer);
    }
  }
}
