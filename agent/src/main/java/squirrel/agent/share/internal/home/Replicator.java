package squirrel.agent.share.internal.home;

import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.config.Settings;
import squirrel.agent.config.VerifyMode;
import squirrel.agent.share.internal.common.ActiveDownloads;
import squirrel.agent.share.internal.common.PeerCopy;
import squirrel.agent.share.internal.common.PushedCopy;
import squirrel.agent.share.internal.common.SealVerifier;
import squirrel.agent.share.internal.common.SharedStore;
import squirrel.agent.share.internal.common.Techniques;
import squirrel.agent.share.internal.common.VerifyingBody;
import squirrel.agent.share.internal.common.Waits;
import squirrel.agent.share.internal.witnesses.WitnessStore;
import squirrel.agent.share.wire.Getting;
import squirrel.agent.share.wire.Link;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Offer;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.PeerReply;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Store;
import squirrel.agent.store.Write;
import squirrel.agent.verify.Claims;
import squirrel.agent.verify.Conduct;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.scheme.Scheme;

/** Takes copies from their holders, to keep for the group. */
public final class Replicator {
  private static final Logger LOG = LoggerFactory.getLogger(Replicator.class);
  private static final Duration PULL_LIMIT = Duration.ofHours(1);

  private final Supplier<Settings> settings;
  private final Store store;
  private final InstantSource clock;
  private final Conduct conduct;
  private final Link link;
  private final SharedStore copies;
  private final SealVerifier sealVerifier;
  private final HolderDirectory directories;
  private final ActiveDownloads downloads;
  private final Techniques techniques;
  private final WitnessStore witnesses;
  private final Executor pulls;
  private final Set<HolderDirectory.Slot> pulling = ConcurrentHashMap.newKeySet();

  public Replicator(
      Supplier<Settings> settings,
      Store store,
      InstantSource clock,
      Conduct conduct,
      Link link,
      SharedStore copies,
      SealVerifier sealVerifier,
      HolderDirectory directories,
      ActiveDownloads downloads,
      Techniques techniques,
      WitnessStore witnesses,
      Executor pulls) {
    this.witnesses = witnesses;
    this.settings = settings;
    this.store = store;
    this.clock = clock;
    this.conduct = conduct;
    this.link = link;
    this.copies = copies;
    this.sealVerifier = sealVerifier;
    this.directories = directories;
    this.downloads = downloads;
    this.techniques = techniques;
    this.pulls = pulls;
  }

  /** Keeps a replica of a small object for its home, unless this member has such techniques off. */
  public Note keep(Offer offer) {
    if (!(settings.get().spread().shedding() || techniques.keepsReplicas())
        || !Scheme.AUTO.keeps(offer.length())
        || offer.holders().isEmpty()) {
      return Note.Refused.of(Note.Why.BUSY);
    }
    pullLater(offer.holders().get(0), offer);
    return new Note.Done();
  }

  void pullLater(Peer holder, Offer offer) {
    pulls.execute(() -> pullOnce(holder, offer));
  }

  private void pullOnce(Peer holder, Offer offer) {
    HolderDirectory.Slot slot = directories.slot(offer.key(), offer.form());
    if (pulling.add(slot)) {
      try {
        pull(holder, offer);
      } finally {
        pulling.remove(slot);
      }
    }
  }

  /** Takes the copy of a member that cannot be called, on the terms of any other. */
  public Note put(Peer sender, PushedCopy pushed) {
    Offer offer = pushed.offer();
    if (conduct.isBlocked(sender.id()) || offer.length() > PushedCopy.MAX_BODY) {
      return Note.Refused.of(Note.Why.BUSY);
    }
    take(sender, offer, want -> link.replay(sender, pushed.reply()));
    return new Note.Done();
  }

  private interface ReplyOpener {
    PeerReply open(Want want) throws IOException;
  }

  /** Takes a member's copy to hold for the group. */
  void pull(Peer holder, Offer offer) {
    take(
        holder,
        offer,
        want ->
            link.open(holder, Op.GET, new Getting(want, offer.version(), 0), link.patientBudget()));
  }

  private void take(Peer holder, Offer offer, ReplyOpener delivery) {
    if (hasOwn(offer)) {
      return;
    }
    Want want =
        Want.of(offer.key(), offer.form())
            .witnessed(settings.get().verify().mode() == VerifyMode.WITNESSED);
    try (PeerReply reply = delivery.open(want)) {
      PeerCopy copy = sealVerifier.whole(reply, want, offer.length()).orElse(null);
      if (copy != null && !hasOwn(offer) && !downloads.has(offer.key())) {
        VerifyingBody transfer =
            new VerifyingBody(
                copy, want, Claims.NONE, sealVerifier, conduct, VerifyingBody.Rest.NONE);
        try (Write write =
            store.begin(copy.head(want, clock.instant()), transfer, transfer::provenance)) {
          Waits.upTo(PULL_LIMIT, write.done())
              .ifPresent(entry -> witnesses.add(entry, copy.witnesses()));
        }
      }
    } catch (IOException e) {
      LOG.debug("Could not take {} from member {}: {}", want.key().id(), holder.id(), e.toString());
    }
  }

  private boolean hasOwn(Offer offer) {
    return copies
        .find(offer.key(), offer.form())
        .filter(own -> !copies.freshFor(own.head()).isZero())
        .isPresent();
  }
}
