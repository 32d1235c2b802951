package squirrel.agent.share.internal.home;

import static java.util.Objects.requireNonNullElse;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Predicate;
import java.util.function.Supplier;
import squirrel.agent.config.Settings;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.rules.Varies;
import squirrel.agent.share.wire.Drop;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Offer;
import squirrel.agent.share.wire.Want;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectKey;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.scheme.Advice;
import squirrel.protocol.scheme.Ask;
import squirrel.protocol.scheme.Holding;
import squirrel.protocol.scheme.Home;
import squirrel.protocol.scheme.Listing;

/** The home's directories, shared between threads, with one for each variant of an object. */
public final class HolderDirectory {
  private static final int MAX_VALIDATORS = 1024;
  private static final long VALIDATION_MILLIS = 10_000;

  /** A member whose client insisted on the origin, and that has yet to say what it got. */
  private record Validator(Peer peer, long until) {}

  /** An object and as much of the request as chooses among its responses. */
  record Slot(ObjectKey key, Form form) {}

  private final Supplier<Settings> settings;
  private final InstantSource clock;
  private final Home<Slot> home;
  private final Cache<ObjectKey, Validator> validators =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_VALIDATORS).build();
  private final Cache<ObjectKey, Varies> varying =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(Home.MAX_DIRECTORIES).build();

  public HolderDirectory(Supplier<Settings> settings, InstantSource clock) {
    this.settings = settings;
    this.clock = clock;
    this.home = new Home<>(() -> settings.get().peers().scheme(), new Random());
  }

  Slot slot(ObjectKey key, Form form) {
    return new Slot(key, form.narrowed(varies(key)));
  }

  synchronized Advice advise(Want want, Ask ask, Holding local) {
    return home.advise(slot(want.key(), want.form()), ask, local, now());
  }

  /** Notes that a member is about to learn whether the group's copy is still current. */
  void validating(ObjectKey key, Peer member) {
    validators.put(key, new Validator(member, now() + VALIDATION_MILLIS));
  }

  Optional<Peer> validator(ObjectKey key) {
    return Optional.ofNullable(validators.getIfPresent(key))
        .filter(one -> now() < one.until())
        .map(Validator::peer);
  }

  private void validated(ObjectKey key, NodeId member) {
    validators
        .asMap()
        .computeIfPresent(key, (same, one) -> one.peer().id().equals(member) ? null : one);
  }

  /** Whether this home stores a body of this length. */
  public boolean keeps(long length) {
    return settings.get().peers().scheme().keeps(length);
  }

  /** Whether a holder is listed that this request has not found wanting. */
  synchronized boolean listsHolder(Want want, Ask ask) {
    Slot slot = slot(want.key(), want.form());
    return home.version(slot).stream()
        .flatMap(version -> home.delegates(slot, version).stream())
        .anyMatch(
            peer -> !peer.id().equals(ask.requester().id()) && !ask.tried().contains(peer.id()));
  }

  /** Notes that an object is too large to keep, and lists the member that is getting it. */
  synchronized void divert(Want want, Ask ask, long length) {
    Slot slot = slot(want.key(), want.form());
    home.forget(slot);
    home.learnedSize(slot, length);
    home.advise(slot, ask, Holding.none(), now());
  }

  /**
   * Lists the sender of an offer, or the holders that it names. True if the home should keep a
   * copy.
   */
  public synchronized boolean take(Offer offer, Peer sender) {
    validated(offer.key(), sender.id());
    // Until now the home may not have known that the object has variants.
    home.withdraw(slot(offer.key(), offer.form()), sender.id());
    if (offer.varies().equals(Varies.NOT)) {
      varying.invalidate(offer.key());
    } else {
      varying.put(offer.key(), offer.varies());
    }
    Slot slot = slot(offer.key(), offer.form());
    long until = now() + offer.freshMillis();
    String version = offer.version().toString();
    if (offer.holders().isEmpty()) {
      return home.report(slot, sender, version, offer.length(), until, now());
    }
    home.adopt(new Listing<>(slot, version, offer.length(), until, offer.holders(), offer.uses()));
    return false;
  }

  /** The listed holders of an object, however old their version is. */
  synchronized Optional<Note.Holders> anyVersion(Want want) {
    Slot slot = slot(want.key(), want.form());
    return home.version(slot)
        .map(
            version ->
                new Note.Holders(
                    home.delegates(slot, version),
                    Digest.parse(version),
                    true,
                    0,
                    home.length(slot)))
        .filter(holders -> !holders.peers().isEmpty());
  }

  public synchronized long length(Want want) {
    return home.length(slot(want.key(), want.form()));
  }

  public synchronized List<Peer> holders(Offer offer) {
    return home.delegates(slot(offer.key(), offer.form()), offer.version().toString());
  }

  public synchronized void withdraw(Want want, NodeId member) {
    validated(want.key(), member);
    home.withdraw(slot(want.key(), want.form()), member);
  }

  public synchronized void drop(Drop drop) {
    for (Form form : Form.all()) {
      Slot slot = new Slot(drop.key(), form);
      if (drop.version() == null
          || home.version(slot).equals(Optional.of(drop.version().toString()))) {
        home.forget(slot);
      }
    }
  }

  public synchronized void failed(NodeId member) {
    home.failed(member);
  }

  /** The directories of the chosen objects, most used first, for a new home. */
  synchronized List<Offer> export(Predicate<ObjectKey> chosen, int limit) {
    return home.export(slot -> chosen.test(slot.key()), limit).stream()
        .map(
            listing -> {
              Slot slot = listing.key();
              return new Offer(
                  slot.key(),
                  slot.form(),
                  varies(slot.key()),
                  Digest.parse(listing.version()),
                  listing.length(),
                  listing.freshUntil() - now(),
                  listing.delegates(),
                  listing.uses(),
                  null);
            })
        .toList();
  }

  /** As {@link #export}, and forgets them. */
  synchronized List<Offer> takeOut(Predicate<ObjectKey> chosen, int limit) {
    List<Offer> offers = export(chosen, limit);
    offers.forEach(offer -> home.forget(slot(offer.key(), offer.form())));
    return offers;
  }

  private Varies varies(ObjectKey key) {
    return requireNonNullElse(varying.getIfPresent(key), Varies.NOT);
  }

  private long now() {
    return clock.millis();
  }
}
