package squirrel.agent.share.internal.requester;

import java.io.IOException;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.keys.internal.Signed;
import squirrel.agent.overlay.Budget;
import squirrel.agent.share.internal.common.SharedRequest;
import squirrel.agent.share.internal.common.Testimony;
import squirrel.agent.share.internal.witnesses.Statements;
import squirrel.agent.share.internal.witnesses.WitnessService;
import squirrel.agent.share.internal.witnesses.WitnessStore;
import squirrel.agent.share.internal.witnesses.WitnessTurns;
import squirrel.agent.share.wire.Link;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.PeerReply;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Entry;
import squirrel.agent.verify.Conduct;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/**
 * One request's search for two witnesses, where its copy did not come with them. If there are too
 * few, this node's own fetch makes it one, and the holders are then told.
 */
public final class WitnessSearch {
  private static final Logger LOG = LoggerFactory.getLogger(WitnessSearch.class);
  private static final int MAX_HOLDERS = 4;
  private static final int MAX_WAITS = 2;

  private final SharedRequest wanted;
  private final Statements statements;
  private final WitnessStore store;
  private final Link link;
  private final Conduct conduct;
  private final Executor background;
  private final Set<Peer> holders = new LinkedHashSet<>();

  public WitnessSearch(
      SharedRequest wanted,
      Statements statements,
      WitnessStore store,
      Link link,
      Conduct conduct,
      Executor background) {
    this.wanted = wanted;
    this.statements = statements;
    this.store = store;
    this.link = link;
    this.conduct = conduct;
    this.background = background;
  }

  /**
   * The members to ask for the body, once two witnesses agree on it.
   *
   * @param listed whether the home may know of holders
   */
  Optional<List<Peer>> run(boolean listed, Budget budget) {
    if (!applies()) {
      return Optional.empty();
    }
    if (listed) {
      ask(wanted.name().holders(link, wanted.form(), Set.of(), budget).peers(), false, budget);
    }
    Set<NodeId> tried = new HashSet<>();
    for (int waits = 0;
        waits < MAX_WAITS && statements.witnesses().size() < 2 && statements.agreements().isEmpty();
        waits++) {
      List<Peer> fetching = turn(tried, budget);
      fetching.forEach(peer -> tried.add(peer.id()));
      if (ask(fetching, true, budget)) {
        break;
      }
    }
    return statements.agreements().isEmpty()
        ? Optional.empty()
        : Optional.of(others(holders.stream()).toList());
  }

  /** Whether the holders of a stale copy have two witnesses for it. */
  boolean among(List<Peer> stale, Budget budget) {
    if (applies()) {
      ask(stale, false, budget);
    }
    return !statements.agreements().isEmpty();
  }

  private boolean applies() {
    return wanted.want().witnessed() && wanted.takesAnyCopy() && conduct.hasWitnesses();
  }

  /** Once this node has fetched the object itself, trades statements with its other holders. */
  void fetched(Entry entry) {
    if (wanted.want().witnessed()
        && !holders.isEmpty()
        && Testimony.of(entry.head().provenance()).own()) {
      background.execute(
          () -> {
            store.add(entry, statements.all());
            List<Signed> mine =
                Stream.concat(store.of(entry).stream(), statements.all().stream())
                    .limit(Note.Witnessed.MAX_STATEMENTS)
                    .toList();
            others(holders.stream())
                .forEach(
                    holder -> store.add(entry, call(holder, mine, true, link.patientBudget())));
          });
    }
  }

  /** The members to wait for. There are none if it is this node's turn, or the home cannot say. */
  private List<Peer> turn(Set<NodeId> tried, Budget budget) {
    Want listed = wanted.name().toHome(Want.of(wanted.key(), wanted.form()));
    try {
      Note answer =
          link.call(
              link.home(listed.key(), budget),
              Op.TURN,
              new WitnessTurns.Query(listed, statements.witnesses(), tried),
              budget);
      if (answer instanceof Note.FetchYourself yourself && yourself.stale() != null) {
        holders.addAll(yourself.stale().peers());
      }
      return answer instanceof Note.Holders named
          ? others(named.peers().stream()).toList()
          : List.of();
    } catch (IOException e) {
      LOG.debug("The home of {} gave no turn: {}", listed.key().id(), e.toString());
      return List.of();
    }
  }

  /** Gathers statements until two agree. False if a member had none. */
  private boolean ask(List<Peer> members, boolean waits, Budget budget) {
    boolean all = true;
    for (Peer member : others(members.stream()).toList()) {
      holders.add(member);
      if (statements.agreements().isEmpty()) {
        List<Signed> heard = call(member, List.of(), waits, budget);
        statements.hear(heard);
        all &= !heard.isEmpty();
      }
    }
    return all;
  }

  /** The approved first, since a crowd of other identities may be listed too. */
  private Stream<Peer> others(Stream<Peer> members) {
    return members
        .filter(peer -> !link.isSelf(peer))
        .sorted(Comparator.comparing(peer -> !conduct.isApproved(peer.id())))
        .limit(MAX_HOLDERS);
  }

  private List<Signed> call(Peer holder, List<Signed> mine, boolean waits, Budget budget) {
    var query = new WitnessService.Query(Want.of(wanted.key(), wanted.form()), mine, waits);
    try (PeerReply reply = wanted.name().callHolder(link, holder, Op.WITNESS, query, budget)) {
      return reply.answer() instanceof Note.Witnessed witnessed
          ? witnessed.statements()
          : List.of();
    } catch (IOException e) {
      LOG.debug("Member {} gave no statements: {}", holder.id(), e.toString());
      return List.of();
    }
  }
}
