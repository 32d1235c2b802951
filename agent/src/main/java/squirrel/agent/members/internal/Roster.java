package squirrel.agent.members.internal;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.ImmutableSortedSet;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BinaryOperator;
import java.util.stream.Stream;
import squirrel.agent.config.SettingsException;
import squirrel.agent.config.SiteName;
import squirrel.agent.keys.internal.Signed;
import squirrel.protocol.id.NodeId;

/**
 * What the keepers' newest lists amount to. It depends only on which lists are held, and not on the
 * order in which they came, so members that have heard the same lists agree.
 */
public final class Roster {
  /** That of a group without a keeper. */
  public static final Roster NONE = new Roster(Set.of(), List.of());

  static final String CLOSED = "closed";
  static final String REACH = "reach";
  static final String MODE = "mode";
  static final String SITE = "site ";
  static final String YES = "yes";

  private final Set<NodeId> founders;
  private final Set<NodeId> keepers;
  private final Map<NodeId, Signed.Opened<KeeperList>> lists = new LinkedHashMap<>();
  private final Set<NodeId> approved = new HashSet<>();
  private final Set<NodeId> removed = new HashSet<>();
  private final Map<String, KeeperList.Choice> choices = new TreeMap<>();
  private final Set<String> sites;

  /** Takes the newest list of each keeper, and leaves out those of anybody else. */
  Roster(Set<NodeId> founders, Collection<Signed.Opened<KeeperList>> heard) {
    Map<NodeId, Signed.Opened<KeeperList>> newest = new HashMap<>();
    heard.forEach(
        list ->
            newest.merge(
                list.signer(),
                list,
                BinaryOperator.maxBy(Comparator.comparingLong(one -> one.content().sequence()))));
    Set<NodeId> appointed = new TreeSet<>();
    Set<NodeId> dismissed = new HashSet<>();
    for (Signed.Opened<KeeperList> list : Maps.filterKeys(newest, founders::contains).values()) {
      appointed.addAll(list.content().keepers());
      dismissed.addAll(list.content().removed());
    }
    this.founders = ImmutableSortedSet.copyOf(founders);
    keepers = Sets.union(this.founders, Sets.difference(appointed, dismissed)).immutableCopy();
    keepers.stream().map(newest::get).filter(Objects::nonNull).forEach(this::count);
    removed.removeAll(keepers);
    approved.addAll(keepers);
    approved.removeAll(removed);
    sites =
        choices.keySet().stream()
            .filter(name -> name.startsWith(SITE) && choice(name).isPresent())
            .map(name -> name.substring(SITE.length()))
            .filter(Roster::isSite)
            .collect(toImmutableSet());
  }

  private void count(Signed.Opened<KeeperList> list) {
    lists.put(list.signer(), list);
    approved.addAll(list.content().approved());
    removed.addAll(list.content().removed());
    list.content()
        .choices()
        .forEach(
            (name, choice) ->
                choices.merge(name, choice, BinaryOperator.maxBy(KeeperList.Choice.ORDER)));
  }

  /** A keeper's word is held to the same rule as the user's own, so it names no public suffix. */
  private static boolean isSite(String name) {
    try {
      return SiteName.parse(name).equals(name);
    } catch (SettingsException e) {
      return false;
    }
  }

  Roster with(Signed.Opened<KeeperList> list) {
    return new Roster(founders, Stream.concat(lists.values().stream(), Stream.of(list)).toList());
  }

  public Standing standing(NodeId member) {
    if (keepers.contains(member)) {
      return founders.contains(member) ? Standing.FOUNDER : Standing.KEEPER;
    } else if (removed.contains(member)) {
      return Standing.REMOVED;
    } else if (approved.contains(member)) {
      return Standing.APPROVED;
    }
    return keepers.isEmpty() ? Standing.MEMBER : Standing.WAITING;
  }

  /** Whether others call this member, answer it and use its copies. */
  public boolean admits(NodeId member) {
    return !removed.contains(member) && (!isClosed() || approved.contains(member));
  }

  /** The keepers among them. */
  public Set<NodeId> approved() {
    return Collections.unmodifiableSet(approved);
  }

  public Set<String> sites() {
    return sites;
  }

  Set<NodeId> removed() {
    return Collections.unmodifiableSet(removed);
  }

  Set<NodeId> keepers() {
    return keepers;
  }

  boolean isClosed() {
    return choice(CLOSED).isPresent();
  }

  Optional<String> choice(String name) {
    return Optional.ofNullable(choices.get(name))
        .map(KeeperList.Choice::value)
        .filter(value -> !value.isEmpty());
  }

  /** Choices that outrank the present ones. */
  Map<String, KeeperList.Choice> overruling(Map<String, String> values) {
    Map<String, KeeperList.Choice> next = new TreeMap<>();
    values.forEach(
        (name, value) -> {
          KeeperList.Choice present = choices.get(name);
          next.put(name, new KeeperList.Choice(value, present == null ? 1 : present.stamp() + 1));
        });
    return next;
  }

  /** The founders' first, since they say who else is a keeper. */
  Collection<Signed.Opened<KeeperList>> lists() {
    return Collections.unmodifiableCollection(lists.values());
  }

  Optional<KeeperList> listOf(NodeId keeper) {
    return Optional.ofNullable(lists.get(keeper)).map(Signed.Opened::content);
  }

  Map<NodeId, Long> sequences() {
    return Maps.transformValues(lists, list -> list.content().sequence());
  }

  /**
   * A keeper's list, with the removals and choices of {@code earlier} that have lapsed in this
   * roster. They were a removed keeper's, of whose list only the approvals are meant to go.
   */
  KeeperList upholding(Roster earlier, KeeperList own) {
    return own.removing(Sets.difference(Sets.difference(earlier.removed, removed), keepers))
        .choosing(
            Maps.filterEntries(
                earlier.choices,
                was -> {
                  KeeperList.Choice now = choices.get(was.getKey());
                  return now == null || KeeperList.Choice.ORDER.compare(now, was.getValue()) < 0;
                }));
  }
}
