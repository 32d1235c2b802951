package squirrel.agent.members.internal;

import com.google.common.collect.Maps;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import squirrel.agent.keys.internal.Signed;
import squirrel.protocol.id.NodeId;

/** Brings two members' rosters and profiles level, one list or one page of profiles at a time. */
final class RosterExchange {
  /** Enough for every keeper's list and every page of profiles. */
  private static final int MAX_ROUNDS =
      2 * KeeperList.MAX_KEEPERS + Profiles.MAX_PROFILES / Profiles.PAGE + 2;

  /** Sends a call, and reads its answer. */
  interface Channel {
    RosterMessage call(RosterMessage message) throws IOException;
  }

  /** How far the exchanges with one member have got, during one run of its agent. */
  static final class Progress {
    private long run;
    private long heard;
    private long sent;
  }

  private final long run = new SecureRandom().nextLong();
  private final Members members;
  private final Runnable refused;
  private final Runnable newName;

  /**
   * {@code refused} counts a roster that will not do. {@code newName} is told of one to pass on.
   */
  RosterExchange(Members members, Runnable refused, Runnable newName) {
    this.members = members;
    this.refused = refused;
    this.newName = newName;
  }

  /** The caller's side. */
  void with(NodeId other, Progress progress, Channel channel) throws IOException {
    Map<NodeId, Long> theirs = null;
    // Lists that this side refused count as held, or the other would offer nothing else.
    Map<NodeId, Long> offered = new HashMap<>();
    for (int round = 0; round < MAX_ROUNDS; round++) {
      Signed.Opened<KeeperList> list = theirs == null ? null : lackedBy(theirs).orElse(null);
      Profiles.Page page =
          list == null
              ? profilesFor(other, progress.sent)
              : new Profiles.Page(List.of(), progress.sent);
      Map<NodeId, Long> held = new HashMap<>(offered);
      members
          .roster()
          .sequences()
          .forEach((keeper, sequence) -> held.merge(keeper, sequence, Math::max));
      RosterMessage answer = channel.call(message(held, list, page.profiles(), progress.heard));
      hear(other, answer);

      boolean restarted =
          answer.run() != progress.run && (progress.heard != 0 || progress.sent != 0);
      progress.run = answer.run();
      progress.heard = restarted ? 0 : answer.lastProfile();
      progress.sent = restarted ? 0 : page.last();
      theirs = theirs == null ? new HashMap<>(answer.sequences()) : theirs;
      if (list != null) {
        theirs.put(list.signer(), list.content().sequence());
      }
      if (answer.list() != null) {
        KeeperList.KIND
            .unchecked(answer.list())
            .ifPresent(
                its ->
                    offered.putAll(
                        Maps.filterValues(
                            answer.sequences(), sequence -> sequence == its.sequence())));
      }
      boolean more =
          restarted
              || list != null
              || answer.list() != null
              || page.profiles().size() == Profiles.PAGE
              || answer.profiles().size() == Profiles.PAGE;
      if (!more && lackedBy(theirs).isEmpty()) {
        return;
      }
    }
  }

  /** The other side. */
  RosterMessage answer(NodeId caller, RosterMessage call) throws IOException {
    hear(caller, call);
    Signed.Opened<KeeperList> list = lackedBy(call.sequences()).orElse(null);
    Profiles.Page page =
        list == null
            ? profilesFor(caller, call.lastProfile())
            : new Profiles.Page(List.of(), call.lastProfile());
    return message(members.roster().sequences(), list, page.profiles(), page.last());
  }

  private RosterMessage message(
      Map<NodeId, Long> sequences,
      Signed.@Nullable Opened<KeeperList> list,
      List<Signed> profiles,
      long lastProfile) {
    return new RosterMessage(
        run,
        members.store().founding(),
        sequences,
        list == null ? null : list.signed(),
        profiles,
        lastProfile);
  }

  private Optional<Signed.Opened<KeeperList>> lackedBy(Map<NodeId, Long> sequences) {
    return members.roster().lists().stream()
        .filter(list -> list.content().sequence() > sequences.getOrDefault(list.signer(), -1L))
        .findFirst();
  }

  /** Somebody who is shut out learns no names, and somebody who waits gives their own. */
  private Profiles.Page profilesFor(NodeId other, long after) {
    if (members.dealsWith(other)) {
      return members.profiles().after(after);
    }
    boolean waiting = members.roster().admits(other);
    return new Profiles.Page(
        members
            .profiles()
            .signed(members.self())
            .filter(own -> waiting)
            .map(Signed.Opened::signed)
            .stream()
            .toList(),
        0);
  }

  private void hear(NodeId sender, RosterMessage message) throws IOException {
    RosterStore store = members.store();
    if ((message.founding() != null && !store.hearFounding(message.founding()))
        || (message.list() != null && !store.hear(message.list()))) {
      refused.run();
    }
    Roster roster = members.roster();
    for (Signed profile : message.profiles()) {
      boolean believed =
          roster.admits(sender)
              || (roster.standing(sender) == Standing.WAITING
                  && Profile.KIND
                      .unchecked(profile)
                      .filter(its -> its.id().equals(sender))
                      .isPresent());
      if (believed && members.profiles().hear(profile)) {
        newName.run();
      }
    }
  }
}
