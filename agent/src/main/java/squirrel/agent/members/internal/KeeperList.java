package squirrel.agent.members.internal;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Sets;
import java.util.Comparator;
import java.util.Map;
import java.util.Set;
import squirrel.agent.keys.internal.Signed;
import squirrel.protocol.id.NodeId;

/**
 * All that one keeper has decided. A keeper signs the whole list again for each change.
 *
 * @param group the group's hash
 * @param sequence grows with each change
 * @param keepers counts only in a founder's list
 * @param choices by the names in {@link Roster}
 */
record KeeperList(
    String group,
    long sequence,
    Set<NodeId> approved,
    Set<NodeId> removed,
    Set<NodeId> keepers,
    Map<String, Choice> choices) {
  static final int MAX_MEMBERS = 10_000;
  static final int MAX_KEEPERS = 16;
  static final int MAX_CHOICES = 500;
  static final Signed.Kind<KeeperList> KIND =
      new Signed.Kind<>("squirrel roster 1", KeeperList.class, 512 << 10);

  /** Leaves room to count on. */
  private static final long MAX_NUMBER = 1L << 52;

  /**
   * Of the keepers' choices under one name, that with the highest stamp holds. An empty value is
   * none.
   */
  record Choice(String value, long stamp) {
    static final Comparator<Choice> ORDER =
        Comparator.comparingLong(Choice::stamp).thenComparing(Choice::value);

    Choice {
      requireNonNull(value, "value");
      checkArgument(stamp >= 0 && stamp <= MAX_NUMBER, "the stamp is out of range");
    }
  }

  KeeperList {
    requireNonNull(group, "group");
    approved = ImmutableSet.copyOf(approved);
    removed = ImmutableSet.copyOf(removed);
    keepers = ImmutableSet.copyOf(keepers);
    choices = ImmutableMap.copyOf(choices);
    checkArgument(sequence >= 0 && sequence <= MAX_NUMBER, "the sequence is out of range");
    checkArgument(
        approved.size() + removed.size() <= MAX_MEMBERS,
        "One keeper can approve and remove %s members at most.",
        MAX_MEMBERS);
    checkArgument(
        keepers.size() <= MAX_KEEPERS, "A founder can appoint %s keepers at most.", MAX_KEEPERS);
    checkArgument(
        choices.size() <= MAX_CHOICES,
        "One keeper can add and remove %s sites at most.",
        MAX_CHOICES);
  }

  static KeeperList empty(String group) {
    return new KeeperList(group, 0, Set.of(), Set.of(), Set.of(), Map.of());
  }

  KeeperList approving(NodeId member, boolean asKeeper) {
    Set<NodeId> one = Set.of(member);
    return new KeeperList(
        group,
        sequence,
        Sets.union(approved, one),
        removed,
        asKeeper ? Sets.union(keepers, one) : keepers,
        choices);
  }

  KeeperList removing(Set<NodeId> members) {
    return new KeeperList(
        group,
        sequence,
        Sets.difference(approved, members),
        Sets.union(removed, members),
        Sets.difference(keepers, members),
        choices);
  }

  KeeperList choosing(Map<String, Choice> more) {
    return new KeeperList(
        group,
        sequence,
        approved,
        removed,
        keepers,
        ImmutableMap.<String, Choice>builder().putAll(choices).putAll(more).buildKeepingLast());
  }

  /**
   * Numbered by the clock where it can be, so that a keeper restored from a backup is still heard.
   */
  KeeperList next(long nowMillis) {
    return new KeeperList(
        group, Math.max(sequence + 1, nowMillis), approved, removed, keepers, choices);
  }
}
