package squirrel.agent.share;

import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.overlay.Overlay;
import squirrel.agent.overlay.RingListener;
import squirrel.agent.share.wire.Drop;
import squirrel.agent.share.wire.Getting;
import squirrel.agent.share.wire.Link;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Offer;
import squirrel.agent.share.wire.Offers;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.PeerReply;
import squirrel.agent.share.wire.Vintage;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Write;
import squirrel.agent.verify.Claims;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.scheme.Scheme;
import squirrel.protocol.spread.Spread;

/**
 * This node as a home that is told of objects: it lists their holders, and takes the copies that it
 * should keep.
 */
final class Heir implements RingListener {
  private static final Logger LOG = LoggerFactory.getLogger(Heir.class);

  /** How long after meeting a neighbour a home asks it before counting a miss. */
  private static final Duration NEW_FOR = Duration.ofMinutes(10);

  private static final Duration PULL_LIMIT = Duration.ofHours(1);

  private final Machine machine;
  private final Overlay overlay;
  private final Link link;
  private final Copies copies;
  private final Customs customs;
  private final Directories directories;
  private final Downloads downloads;
  private final Executor pulls;
  private volatile Instant lastMeeting = Instant.MIN;
  private final Set<NodeId> handedOver =
      Collections.newSetFromMap(
          Caffeine.newBuilder().maximumSize(1024).<NodeId, Boolean>build().asMap());
  private final Set<Directories.Slot> pulling = ConcurrentHashMap.newKeySet();

  Heir(
      Machine machine,
      Overlay overlay,
      Link link,
      Copies copies,
      Customs customs,
      Directories directories,
      Downloads downloads,
      Executor pulls) {
    this.downloads = downloads;
    this.machine = machine;
    this.overlay = overlay;
    this.link = link;
    this.copies = copies;
    this.customs = customs;
    this.directories = directories;
    this.pulls = pulls;
  }

  @Override
  public void joined(Peer peer) {
    lastMeeting = machine.clock().instant();
  }

  @Override
  public void left(NodeId member) {
    directories.failed(member);
    handedOver.remove(member);
  }

  /** Takes offers. Those of a member that is leaving are pulled before this returns. */
  void take(Peer sender, Offers offers) {
    for (Offer offer : offers.offers()) {
      if (!link.isSelf(sender) && !makeWayFor(offer)) {
        directories.withdraw(Want.of(offer.key(), offer.form()), sender.id());
        continue;
      }
      boolean belongsHere = directories.take(offer, sender);
      if (link.isSelf(sender)
          || !offer.holders().isEmpty()
          || offer.key().equals(Copies.contentKey(offer.version()))) {
        continue;
      }
      if (offers.leaving() && (belongsHere || isLastCopy(offer, sender))) {
        pull(sender, offer);
      } else if (belongsHere) {
        pulls.execute(() -> pullOnce(sender, offer));
      }
    }
    if (offers.complete()) {
      handedOver.add(sender.id());
    }
  }

  /** Keeps a replica of a small object for its home, unless this member has such techniques off. */
  Note keep(Offer offer) {
    Spread spread = machine.spread();
    if (!(spread.shedding() || spread.moduloRadius() > 0)
        || !Scheme.AUTO.keeps(offer.length())
        || offer.holders().isEmpty()) {
      return Note.Refused.of(Note.Why.BUSY);
    }
    pulls.execute(() -> pullOnce(offer.holders().get(0), offer));
    return new Note.Done();
  }

  /** Asks the former home for an object that it may not have handed over yet. */
  void claim(Want want) {
    if (machine.clock().instant().isAfter(lastMeeting.plus(NEW_FOR))) {
      return;
    }
    Peer former = overlay.closest(want.key().id(), Set.of(overlay.self().id())).orElse(null);
    if (former == null || handedOver.contains(former.id())) {
      return;
    }
    try {
      if (link.call(former, Op.INHERIT, Want.of(want.key(), want.form()), link.budget())
          instanceof Note.Inheritance inheritance) {
        take(former, new Offers(inheritance.offers().offers(), false, false));
      }
    } catch (IOException e) {
      LOG.debug("Member {} handed nothing over: {}", former.id(), e.toString());
    }
  }

  /**
   * Even a home that keeps only directories saves a small object from leaving with its last holder.
   */
  private boolean isLastCopy(Offer offer, Peer leaver) {
    return offer.freshMillis() > 0
        && Scheme.AUTO.keeps(offer.length())
        && directories.holders(offer).stream().allMatch(holder -> holder.id().equals(leaver.id()));
  }

  private void pullOnce(Peer holder, Offer offer) {
    Directories.Slot slot = directories.slot(offer.key(), offer.form());
    if (pulling.add(slot)) {
      try {
        pull(holder, offer);
      } finally {
        pulling.remove(slot);
      }
    }
  }

  /** Takes a member's copy to hold for the group. */
  private void pull(Peer holder, Offer offer) {
    if (hasOwn(offer)) {
      return;
    }
    Want want = Want.of(offer.key(), offer.form());
    try (PeerReply reply =
        link.open(holder, Op.GET, new Getting(want, offer.version(), 0), link.budget())) {
      Incoming copy = customs.whole(reply, want, offer.length()).orElse(null);
      if (copy != null && !hasOwn(offer) && !downloads.has(offer.key())) {
        Transfer transfer =
            new Transfer(copy, want, Claims.NONE, customs, machine.conduct(), Transfer.Rest.NONE);
        try (Write write =
            machine
                .store()
                .begin(
                    copy.head(want, machine.clock().instant()), transfer, transfer::provenance)) {
          Waits.upTo(PULL_LIMIT, write.done());
        }
      }
    } catch (IOException e) {
      LOG.debug("Could not take {} from member {}: {}", want.key().id(), holder.id(), e.toString());
    }
  }

  /**
   * Drops this node's copy for a newer version. False if the offer is out of date, or may be: then
   * neither is kept, and the origin decides.
   */
  private boolean makeWayFor(Offer offer) {
    Entry own = copies.find(offer.key(), offer.form()).orElse(null);
    if (own == null || own.digest().equals(offer.version()) || offer.vintage() == null) {
      return true;
    }
    Vintage mine = copies.vintage(own.head());
    if (!offer.vintage().isNewerThan(mine)) {
      return false;
    }
    machine.store().remove(own);
    directories.drop(new Drop(offer.key(), null));
    return !offer.vintage().isTooCloseTo(mine);
  }

  private boolean hasOwn(Offer offer) {
    return copies
        .find(offer.key(), offer.form())
        .filter(own -> !copies.freshFor(own.head()).isZero())
        .isPresent();
  }
}
