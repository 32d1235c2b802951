package squirrel.agent.share;

import com.google.common.collect.Comparators;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.cache.Found;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Reason;
import squirrel.agent.overlay.Budget;
import squirrel.agent.overlay.Route;
import squirrel.agent.rules.Freshness;
import squirrel.agent.share.rules.Demand;
import squirrel.agent.share.rules.ShareReason;
import squirrel.agent.share.wire.Asking;
import squirrel.agent.share.wire.Getting;
import squirrel.agent.share.wire.Link;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.PeerReply;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Entry;
import squirrel.agent.verify.BadCopyException;
import squirrel.agent.verify.Need;
import squirrel.agent.verify.Sealed;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/**
 * One request's search of the group: its own store's unchecked copies, the home, and the holders
 * that the home names.
 */
final class Lookup {
  private static final Logger LOG = LoggerFactory.getLogger(Lookup.class);

  private static final int MAX_ASKS = 4;

  private final Group group;
  private final Machine machine;
  private final Link link;
  private final Wanted wanted;
  private final Want want;
  private final Witness witness;
  private final Intake intake;
  private final Pages pages;
  private final Budget budget;
  private final Set<NodeId> tried = new HashSet<>();
  private Reason whyNot = ShareReason.FOR_GROUP;

  Lookup(Group group, Wanted wanted) {
    this.group = group;
    this.machine = group.machine();
    this.link = group.link();
    this.wanted = wanted;
    this.want = wanted.want();
    this.witness = Witness.of(machine, wanted);
    this.intake = new Intake(group, wanted, witness);
    this.pages = group.spreading().pages();
    this.budget = link.budget();
  }

  /** The object, or empty if this node must go to the origin. No failure of a member escapes. */
  Optional<Found> run() {
    try {
      Optional<Found> found = heldForGroup();
      if (found.isEmpty()) {
        found = preloaded();
      }
      return found.isPresent() ? found : amongMembers();
    } catch (UnusableCopyException e) {
      whyNot = e.reason();
      return Optional.empty();
    }
  }

  private Optional<Found> amongMembers() throws UnusableCopyException {
    if (pages.skipsLookup(wanted, budget)) {
      throw new UnusableCopyException(ShareReason.LOOKUP_SKIPPED);
    }
    Optional<Found> found = Optional.empty();
    try {
      found = nextDoor();
      if (found.isEmpty()) {
        found = byHash();
      }
      if (found.isEmpty()) {
        found = throughHome();
      }
      return found;
    } finally {
      pages.lookedUp(
          wanted, found.filter(one -> one.outcome().from() != Outcome.From.ORIGIN).isPresent());
    }
  }

  private Optional<Found> preloaded() throws UnusableCopyException {
    Incoming copy =
        wanted.stale() == null && wanted.demand() == Demand.NONE
            ? group.spreading().preloader().take(want, budget).orElse(null)
            : null;
    if (copy == null) {
      return Optional.empty();
    }
    pages.lookedUp(wanted, true);
    return attempt(link.self().peer(), () -> Optional.of(intake.admit(copy)));
  }

  /** Turns aside to a neighbour whose summary has the object. A false hint costs only this call. */
  private Optional<Found> nextDoor() {
    Optional<Peer> hint = group.spreading().neighbours().hint(want.key());
    if (hint.isEmpty() || wanted.stale() != null || wanted.demand() != Demand.NONE) {
      return Optional.empty();
    }
    try {
      return fromHolders(new Note.Holders(List.of(hint.get()), null, false, 0, 0));
    } catch (UnusableCopyException e) {
      return Optional.empty();
    } finally {
      tried.clear();
      whyNot = ShareReason.FOR_GROUP;
    }
  }

  /** Why {@link #run} found nothing. */
  Reason whyNot() {
    return whyNot;
  }

  private Optional<Found> heldForGroup() throws UnusableCopyException {
    Entry held = group.copies().find(want.key(), want.form()).orElse(null);
    if (held == null
        || wanted.stale() != null
        || wanted.demand() != Demand.NONE
        || group.copies().freshFor(held.head()).isZero()) {
      return Optional.empty();
    }
    return attempt(
        link.self().peer(),
        () -> Optional.of(intake.admit(group.customs().ofStored(held, Note.Obtained.HELD))));
  }

  /**
   * Where the body's hash is known beforehand, any mirror's copy will do, and the home need not
   * fetch.
   */
  private Optional<Found> byHash() throws UnusableCopyException {
    if (wanted.stale() != null) {
      return Optional.empty();
    }
    Optional<Digest> inUrl = wanted.inUrl().sha256();
    // An unlisted link may work only once, so it gets no HEAD until the group has its object.
    boolean download =
        wanted.way().listed() && wanted.need() != Need.SIGNED && Need.isDownload(wanted.call());
    if (inUrl.isEmpty() && !download) {
      return Optional.empty();
    }
    if (!link.find(Want.of(want.key(), want.form()), Set.of(), budget).isEmpty()
        || (inUrl.isPresent() && !group.mirrors().isKnown(inUrl.get(), budget))) {
      return Optional.empty();
    }
    return (inUrl.isPresent() ? witness.headers() : witness.headersIfPromising())
        .flatMap(
            origin ->
                group.mirrors().under(wanted.call().url(), origin, Provenance.OWN_SHARED, budget));
  }

  private Optional<Found> throughHome() throws UnusableCopyException {
    Set<NodeId> failedHomes = new HashSet<>();
    for (int asks = 0; asks < MAX_ASKS; asks++) {
      Route route;
      try {
        route = link.route(want.key(), budget);
      } catch (IOException e) {
        break;
      }
      Peer home = route.home();
      if (failedHomes.contains(home.id())) {
        break;
      }
      int triedBefore = tried.size();
      Optional<Found> found = attempt(home, () -> ask(route));
      if (found.isPresent()) {
        return found;
      }
      if (tried.size() == triedBefore || tried.contains(home.id())) {
        failedHomes.add(home.id());
        link.forgetRoute(want.key());
      }
    }
    if (whyNot == ShareReason.FOR_GROUP) {
      whyNot = ShareReason.PEER_UNAVAILABLE;
    }
    return Optional.empty();
  }

  private Optional<Found> ask(Route route) throws IOException {
    Peer home = route.home();
    Asking along = Asking.along(route, want, tried);
    Asking asking = volunteers() ? along.volunteering() : along;
    if (!link.isSelf(home)) {
      return hear(link.open(home, Op.ASK, asking, budget), null);
    }
    Decision decision = group.desk().ask(link.self(), asking, () -> {});
    if (decision instanceof Decision.Say say) {
      return follow(say.note());
    }
    Supply supply = (Supply) decision;
    if (supply.found() instanceof Found.Stored stored && !supply.head().provenance().vouched()) {
      return Optional.of(intake.admit(group.customs().ofStored(stored.entry(), supply.obtained())));
    }
    if (!supply.head().provenance().vouched()) {
      supply.found().close();
      return Optional.empty();
    }
    return Optional.of(supply.found());
  }

  /**
   * A page's files have many homes. Each would open a connection of its own to the origin, where
   * this node needs only one.
   */
  private boolean volunteers() {
    return Need.isFromPage(wanted.call())
        && !Need.isDownload(wanted.call())
        && wanted.stale() == null;
  }

  /** Acts on a home's reply, or with {@code named}, on that of a holder which the home named. */
  private Optional<Found> hear(PeerReply reply, Note.@Nullable Holders named) throws IOException {
    Note note;
    Optional<Incoming> copy = Optional.empty();
    try {
      note = reply.answer();
      copy = group.customs().receive(note, reply, want);
    } catch (BadCopyException e) {
      throw machine.conduct().refuse(e, reply.sender());
    } finally {
      if (copy.isEmpty()) {
        reply.close();
      }
    }
    if (copy.isPresent()) {
      Incoming aged = named == null ? copy.get() : asFreshAsHomeSays(copy.get(), named);
      return Optional.of(
          note instanceof Note.Copy whole && whole.sameBody()
              ? intake.freshen(aged)
              : intake.admit(aged));
    }
    return named == null || note instanceof Note.Refused ? follow(note) : Optional.empty();
  }

  private Optional<Found> follow(Note note) throws IOException {
    if (note instanceof Note.Holders holders) {
      return fromHolders(holders);
    }
    if (note instanceof Note.Current current) {
      return Optional.of(intake.freshen(Duration.ofMillis(current.freshMillis())));
    }
    if (!(note instanceof Note.Refused refused)) {
      throw new UnusableCopyException(whyNot);
    }
    return switch (refused.why()) {
      case MISS, BUSY, BAD_REQUEST -> Optional.empty();
      case NO_HASH -> throw new UnusableCopyException(ShareReason.NOT_VOUCHED);
      case FAILED -> throw new UnusableCopyException(ShareReason.FOR_GROUP);
      case UNSHAREABLE -> {
        ShareReason reason =
            Arrays.stream(ShareReason.values())
                .filter(known -> known.token().equals(refused.detail()))
                .findFirst()
                .orElse(ShareReason.UNCACHEABLE);
        machine.experience().refused(want.key(), want.form(), reason);
        throw new UnusableCopyException(reason);
      }
    };
  }

  private Optional<Found> fromHolders(Note.Holders holders) throws UnusableCopyException {
    Getting getting =
        new Getting(holders.revalidate() ? want : want.withoutUrl(), holders.version(), 0);
    Optional<Found> chunked = inChunks(holders);
    if (chunked.isPresent()) {
      return chunked;
    }
    boolean anycast =
        machine.spread().anycast() && !holders.revalidate() && holders.version() != null;
    for (Peer holder : anycast ? link.nearestFirst(holders.peers()) : holders.peers()) {
      if (tried.contains(holder.id())) {
        continue;
      }
      Optional<Found> found =
          link.isSelf(holder)
              ? Optional.empty()
              : attempt(holder, () -> hear(link.open(holder, Op.GET, getting, budget), holders));
      if (found.isPresent()) {
        return found;
      }
      tried.add(holder.id());
    }
    return Optional.empty();
  }

  private Optional<Found> inChunks(Note.Holders holders) throws UnusableCopyException {
    Incoming copy = group.spreading().chunks().whole(want, holders, tried, budget).orElse(null);
    return copy == null
        ? Optional.empty()
        : attempt(
            holders.peers().get(0),
            () -> Optional.of(intake.admit(asFreshAsHomeSays(copy, holders))));
  }

  /** Another delegate may have revalidated this version since this one stored it (case c). */
  private Incoming asFreshAsHomeSays(Incoming copy, Note.Holders named) {
    Sealed sealed = copy.sealed();
    if (sealed == null
        || named.freshMillis() <= 0
        || !sealed.statement().digest().equals(named.version())) {
      return copy;
    }
    Duration lifetime = Freshness.lifetime(copy.head(want, machine.clock().instant()));
    return copy.age().compareTo(lifetime) < 0
        ? copy
        : copy.withAge(Comparators.max(Duration.ZERO, lifetime.minusMillis(named.freshMillis())));
  }

  private interface Step {
    Optional<Found> run() throws IOException;
  }

  /** Runs a step with one member, whose failure only means trying the next. */
  private Optional<Found> attempt(Peer member, Step step) throws UnusableCopyException {
    try {
      return step.run();
    } catch (UnusableCopyException e) {
      throw e;
    } catch (IOException e) {
      whyNot = e instanceof BadCopyException bad ? bad.fault() : ShareReason.PEER_UNAVAILABLE;
      LOG.debug("Member {} did not supply {}: {}", member.id(), wanted.call().url(), e.toString());
      return Optional.empty();
    }
  }
}
