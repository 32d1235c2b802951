package squirrel.agent.share.internal.requester;

import com.google.common.collect.Comparators;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.cache.Found;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Reason;
import squirrel.agent.overlay.Budget;
import squirrel.agent.overlay.Route;
import squirrel.agent.rules.Freshness;
import squirrel.agent.share.internal.common.ContentLookup;
import squirrel.agent.share.internal.common.NegativeCache;
import squirrel.agent.share.internal.common.PeerCopy;
import squirrel.agent.share.internal.common.SealVerifier;
import squirrel.agent.share.internal.common.SharedRequest;
import squirrel.agent.share.internal.common.SharedStore;
import squirrel.agent.share.internal.common.SpreadTechnique;
import squirrel.agent.share.internal.common.Techniques;
import squirrel.agent.share.internal.common.UnusableCopyException;
import squirrel.agent.share.internal.holder.Decision;
import squirrel.agent.share.internal.holder.Supply;
import squirrel.agent.share.internal.home.HomeService;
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
import squirrel.agent.verify.Conduct;
import squirrel.agent.verify.Need;
import squirrel.agent.verify.Sealed;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/**
 * One request's search of the group, in the steps that {@link Requester} lists. No failure of a
 * member escapes; an {@link UnusableCopyException} ends the search.
 */
public final class PeerLookup implements SpreadTechnique.Search {
  private static final Logger LOG = LoggerFactory.getLogger(PeerLookup.class);

  private static final int MAX_ASKS = 4;
  private static final Set<ShareReason> UNPROVED =
      Set.of(ShareReason.NOT_VOUCHED, ShareReason.FOR_GROUP, ShareReason.PEER_UNAVAILABLE);

  private final SharedRequest wanted;
  private final OriginProbe probe;
  private final CopyVerifier verifier;
  private final Link link;
  private final InstantSource clock;
  private final Conduct conduct;
  private final NegativeCache negativeCache;
  private final SharedStore copies;
  private final SealVerifier sealVerifier;
  private final ContentLookup contents;
  private final HomeService homeService;
  private final ChunkDownloader chunks;
  private final Techniques techniques;
  private final WitnessSearch witnesses;
  private final Budget budget;
  private final Set<NodeId> tried = new HashSet<>();
  private Want want;
  private Note.@Nullable Holders staleHolders;
  private Reason whyNot = ShareReason.FOR_GROUP;

  public PeerLookup(
      SharedRequest wanted,
      Budget budget,
      OriginProbe probe,
      CopyVerifier verifier,
      Link link,
      InstantSource clock,
      Conduct conduct,
      NegativeCache negativeCache,
      SharedStore copies,
      SealVerifier sealVerifier,
      ContentLookup contents,
      HomeService homeService,
      ChunkDownloader chunks,
      Techniques techniques,
      WitnessSearch witnesses) {
    this.witnesses = witnesses;
    this.wanted = wanted;
    this.probe = probe;
    this.verifier = verifier;
    this.link = link;
    this.clock = clock;
    this.conduct = conduct;
    this.negativeCache = negativeCache;
    this.copies = copies;
    this.sealVerifier = sealVerifier;
    this.contents = contents;
    this.homeService = homeService;
    this.chunks = chunks;
    this.techniques = techniques;
    this.want = wanted.want();
    this.budget = budget;
  }

  @Override
  public Budget budget() {
    return budget;
  }

  @Override
  public Optional<Found> admit(PeerCopy copy) throws UnusableCopyException {
    return attempt(link.self().peer(), () -> Optional.of(verifier.admit(copy)));
  }

  @Override
  public Optional<Found> guess(Peer holder) {
    try {
      return fromHolders(new Note.Holders(List.of(holder), null, false, 0, 0));
    } catch (UnusableCopyException e) {
      return Optional.empty();
    } finally {
      tried.clear();
      whyNot = ShareReason.FOR_GROUP;
    }
  }

  /** Why the steps so far have found nothing. */
  Reason whyNot() {
    return whyNot;
  }

  /** A copy that this node keeps for the group, and has yet to check for its user. */
  Optional<Found> heldForGroup() throws UnusableCopyException {
    Entry held = copies.find(want.key(), want.form()).orElse(null);
    if (held == null || !wanted.takesAnyCopy() || copies.freshFor(held.head()).isZero()) {
      return Optional.empty();
    }
    return attempt(
        link.self().peer(),
        () -> Optional.of(verifier.admit(sealVerifier.ofStored(held, Note.Obtained.HELD))));
  }

  /**
   * Where the body's hash is known beforehand, any mirror's copy will do, and the home need not
   * fetch.
   */
  Optional<Found> byHash() throws UnusableCopyException {
    // Asking for a body by its hash would tell members what is behind a secret URL.
    if (wanted.stale() != null || wanted.way().secret()) {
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
        || (inUrl.isPresent() && !contents.isKnown(inUrl.get(), budget))) {
      return Optional.empty();
    }
    return (inUrl.isPresent() ? probe.headers() : probe.headersIfPromising())
        .flatMap(
            origin -> contents.under(wanted.call().url(), origin, Provenance.OWN_SHARED, budget));
  }

  /** Asks the holders that the home knows of, without being listed as one on its way. */
  Optional<Found> amongHolders() throws UnusableCopyException {
    return wanted.takesAnyCopy()
        ? fromHolders(wanted.name().holders(link, wanted.form(), tried, budget))
        : Optional.empty();
  }

  /** Asks the object's home, and then the holders that it names. */
  Optional<Found> throughHome() throws UnusableCopyException {
    Want listed = wanted.name().toHome(want);
    Set<NodeId> failedHomes = new HashSet<>();
    for (int asks = 0; asks < MAX_ASKS; asks++) {
      Route route;
      try {
        route = link.route(listed.key(), budget);
      } catch (IOException e) {
        break;
      }
      Peer home = route.home();
      if (failedHomes.contains(home.id())) {
        break;
      }
      int triedBefore = tried.size();
      Optional<Found> found = attempt(home, () -> ask(route, listed));
      if (found.isPresent()) {
        return found;
      }
      if (tried.size() == triedBefore) {
        failedHomes.add(home.id());
        link.forgetRoute(listed.key());
      }
    }
    if (whyNot == ShareReason.FOR_GROUP) {
      whyNot = ShareReason.PEER_UNAVAILABLE;
    }
    return Optional.empty();
  }

  /** For code whose copies came without proof: those of holders, once two witnesses are found. */
  Optional<Found> byWitnesses(Reason failure) throws UnusableCopyException {
    Note.Holders stale = staleHolders;
    if (stale != null) {
      // The copy is asked for later, as any stale one is.
      want = witnesses.among(stale.peers(), budget) ? Want.of(want.key(), want.form()) : want;
      return Optional.empty();
    }
    boolean hopeless = failure instanceof ShareReason reason && !UNPROVED.contains(reason);
    List<Peer> holders =
        hopeless ? null : witnesses.run(failure != ShareReason.FOR_GROUP, budget).orElse(null);
    if (holders == null) {
      return Optional.empty();
    }
    want = Want.of(want.key(), want.form());
    Optional<Found> held = heldForGroup();
    return held.isPresent() ? held : fromHolders(new Note.Holders(holders, null, false, 0, 0));
  }

  /** Hears what the request's reply became in the store. */
  void stored(Entry entry) {
    witnesses.fetched(entry);
  }

  /** A copy that the home knows of and that only the origin can confirm, with its body unread. */
  Optional<PeerCopy> staleCopy() {
    Note.Holders named = staleHolders;
    if (named == null || wanted.stale() != null || wanted.demand() == Demand.RELOAD) {
      return Optional.empty();
    }
    return new StaleCopies(link, conduct, copies, sealVerifier)
        .from(named, tried, wanted.name(), want, budget);
  }

  private Optional<Found> ask(Route route, Want listed) throws IOException {
    Peer home = route.home();
    Asking asking = Asking.along(route, listed, tried);
    if (!link.isSelf(home)) {
      return hear(link.open(home, Op.ASK, asking, budget), null);
    }
    Decision decision = homeService.ask(link.self(), asking, () -> {});
    if (decision instanceof Decision.Say say) {
      return follow(say.note());
    }
    Supply supply = (Supply) decision;
    if (supply.found() instanceof Found.Stored stored && !supply.head().provenance().vouched()) {
      return Optional.of(verifier.admit(sealVerifier.ofStored(stored.entry(), supply.obtained())));
    }
    if (!supply.head().provenance().vouched()) {
      supply.found().close();
      return Optional.empty();
    }
    return Optional.of(supply.found());
  }

  /** Acts on a home's reply, or with {@code named}, on that of a holder which the home named. */
  private Optional<Found> hear(PeerReply reply, Note.@Nullable Holders named) throws IOException {
    Note note;
    Optional<PeerCopy> copy = Optional.empty();
    try {
      note = reply.answer();
      copy = sealVerifier.receive(note, reply, want);
    } catch (BadCopyException e) {
      throw conduct.refuse(e, reply.sender());
    } finally {
      if (copy.isEmpty()) {
        reply.close();
      }
    }
    if (copy.isPresent()) {
      PeerCopy aged = named == null ? copy.get() : asFreshAsHomeSays(copy.get(), named);
      return Optional.of(
          note instanceof Note.Copy whole && whole.sameBody()
              ? verifier.freshen(aged)
              : verifier.admit(aged));
    }
    return named == null || note instanceof Note.Refused ? follow(note) : Optional.empty();
  }

  private Optional<Found> follow(Note note) throws IOException {
    if (note instanceof Note.Holders holders) {
      return fromHolders(wanted.name().fromHome(holders));
    }
    if (note instanceof Note.Current current) {
      return Optional.of(verifier.freshen(Duration.ofMillis(current.freshMillis())));
    }
    if (note instanceof Note.FetchYourself yourself && yourself.stale() != null) {
      staleHolders = wanted.name().fromHome(yourself.stale());
    }
    if (!(note instanceof Note.Refused refused)) {
      throw new UnusableCopyException(whyNot);
    }
    return switch (refused.why()) {
      case MISS, BUSY, BAD_REQUEST -> Optional.empty();
      case NO_HASH -> throw new UnusableCopyException(ShareReason.NOT_VOUCHED);
      case FAILED -> throw new UnusableCopyException(ShareReason.UNSHARED_BY_MEMBER);
      case UNSHAREABLE -> {
        ShareReason reason =
            Arrays.stream(ShareReason.values())
                .filter(known -> known.token().equals(refused.detail()))
                .findFirst()
                .orElse(ShareReason.UNCACHEABLE);
        negativeCache.refused(want.key(), want.form(), reason);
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
    boolean alike = !holders.revalidate() && holders.version() != null;
    for (Peer holder : alike ? techniques.order(holders.peers()) : holders.peers()) {
      if (tried.contains(holder.id())) {
        continue;
      }
      Optional<Found> found =
          link.isSelf(holder)
              ? Optional.empty()
              : attempt(
                  holder,
                  () ->
                      hear(
                          wanted.name().callHolder(link, holder, Op.GET, getting, budget),
                          holders));
      if (found.isPresent()) {
        return found;
      }
      tried.add(holder.id());
    }
    return Optional.empty();
  }

  private Optional<Found> inChunks(Note.Holders holders) throws UnusableCopyException {
    PeerCopy copy = chunks.whole(wanted, holders, tried, budget).orElse(null);
    return copy == null
        ? Optional.empty()
        : attempt(
            holders.peers().get(0),
            () -> Optional.of(verifier.admit(asFreshAsHomeSays(copy, holders))));
  }

  /** Another delegate may have revalidated this version since this one stored it (case c). */
  private PeerCopy asFreshAsHomeSays(PeerCopy copy, Note.Holders named) {
    Sealed sealed = copy.sealed();
    if (sealed == null
        || named.freshMillis() <= 0
        || !sealed.statement().digest().equals(named.version())) {
      return copy;
    }
    Duration lifetime = Freshness.lifetime(copy.head(want, clock.instant()));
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
