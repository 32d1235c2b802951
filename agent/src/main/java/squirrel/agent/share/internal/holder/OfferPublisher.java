package squirrel.agent.share.internal.holder;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.cache.Found;
import squirrel.agent.share.internal.common.ActiveDownloads;
import squirrel.agent.share.internal.common.ContentLookup;
import squirrel.agent.share.internal.common.ObjectNames;
import squirrel.agent.share.internal.common.PushedCopy;
import squirrel.agent.share.internal.common.SharedStore;
import squirrel.agent.share.internal.common.Workers;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.rules.Varies;
import squirrel.agent.share.wire.Link;
import squirrel.agent.share.wire.Offer;
import squirrel.agent.share.wire.Offers;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.ReplyWriter;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;
import squirrel.protocol.id.ObjectKey;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.scheme.Scheme;

/** Tells homes what this node holds. */
public final class OfferPublisher {
  private static final Logger LOG = LoggerFactory.getLogger(OfferPublisher.class);

  /** A body never goes stale under its own hash; this only lets a forgotten pointer lapse. */
  private static final Duration CONTENT_FRESH = Duration.ofDays(30);

  /** What a home is allowed for taking one copy, and for its bytes, before the next is told. */
  private static final long PULL_MILLIS = 10;

  private static final long PULL_BYTES_PER_MILLI = 10_000;

  private final SharedStore copies;
  private final Link link;
  private final ObjectNames names;
  private final CopySender sender;
  private final Workers workers;

  private final Outbox<Brought> outbox;

  private record Brought(Want want, Entry entry) {}

  public OfferPublisher(
      SharedStore copies,
      ObjectNames names,
      CopySender sender,
      Link link,
      ActiveDownloads downloads,
      Workers workers) {
    this.copies = copies;
    this.link = link;
    this.names = names;
    this.sender = sender;
    this.workers = workers;
    this.outbox =
        new Outbox<>(
            downloads::isIdle,
            all -> workers.upkeep().execute(() -> announce(all)),
            workers.timer());
    downloads.whenIdle(outbox::flush);
  }

  /**
   * Once a fetch is over, offers what it brought, or takes back the home's hope of it. {@code want}
   * is as the home knows it.
   */
  public void settled(Want want, @Nullable Found found) {
    SharedStore.onceStored(found).whenComplete((entry, failure) -> finish(want, entry));
  }

  /** Offers a copy to its home, and its body to the home of its hash. Blocks on the network. */
  public void offer(Entry entry) {
    if (link.self().callable()) {
      send(offersOf(entry));
    }
  }

  /** What there is to say of a copy: nothing, unless it may be passed on. */
  public List<Offer> offersOf(Entry entry) {
    Head head = entry.head();
    if (!copies.mayPassOn(head)) {
      return List.of();
    }
    ObjectKey contentKey = SharedStore.contentKey(entry.digest());
    Offer content =
        new Offer(
            contentKey,
            Form.PLAIN,
            Varies.NOT,
            entry.digest(),
            entry.length(),
            CONTENT_FRESH.toMillis(),
            List.of(),
            0,
            null);
    if (head.key().equals(contentKey)) {
      return List.of(content);
    }
    List<Offer> offers = new ArrayList<>();
    Form.ofVariant(head.variant(), head.headers())
        .ifPresent(
            form ->
                offers.add(
                    names
                        .of(head)
                        .toHome(
                            new Offer(
                                head.key(),
                                form,
                                Varies.of(head.headers()),
                                entry.digest(),
                                entry.length(),
                                copies.freshFor(head).toMillis(),
                                List.of(),
                                0,
                                copies.vintage(head)))));
    if (!head.provenance().secret() && ContentLookup.isNamedByHash(entry)) {
      offers.add(content);
    }
    return offers;
  }

  private void finish(Want want, @Nullable Entry entry) {
    if (entry == null) {
      workers.background().execute(() -> withdraw(want));
    } else if (!link.self().callable()) {
      workers.background().execute(() -> push(want, entry));
    } else {
      outbox.add(new Brought(want, entry));
    }
  }

  /** No member can call this one, so a small open copy goes to its home at once, or to nobody. */
  private void push(Want want, Entry entry) {
    Head head = entry.head();
    Offer offer =
        offersOf(entry).stream()
            .filter(one -> one.key().equals(head.key()))
            .findFirst()
            .orElse(null);
    if (offer == null
        || entry.length() > PushedCopy.MAX_BODY
        || !head.provenance().seal().isEmpty()) {
      withdraw(want);
      return;
    }
    ByteArrayOutputStream frames = new ByteArrayOutputStream();
    try {
      sender.send(
          Supply.held(entry), Want.of(offer.key(), offer.form()), 0, new ReplyWriter(frames));
      link.tellHome(offer.key(), Op.PUT, new PushedCopy(offer, frames.toByteArray()));
    } catch (IOException | IllegalArgumentException e) {
      LOG.debug("A copy could not be sent to its home: {}", e.toString());
    }
  }

  private void announce(List<Brought> all) {
    List<Offer> offers = new ArrayList<>();
    List<Entry> offered = new ArrayList<>();
    for (Brought one : all) {
      List<Offer> its = copies.current(one.entry()).map(this::offersOf).orElse(List.of());
      if (its.isEmpty()) {
        withdraw(one.want());
      } else {
        offers.addAll(its);
        offered.add(one.entry());
      }
    }
    send(offers);
    // Now, so that the first member to ask does not wait for it.
    offered.stream().filter(copies::isSlowToSeal).forEach(copies.chunkLists()::digestOf);
  }

  private void send(List<Offer> offers) {
    ListMultimap<Peer, Offer> byHome = ArrayListMultimap.create();
    offers.forEach(offer -> link.homeOf(offer.key()).ifPresent(home -> byHome.put(home, offer)));
    long delay = 0;
    for (Peer home : byHome.keySet()) {
      List<Offer> its = byHome.get(home);
      sendAfter(delay, () -> send(home, its, false, false));
      delay += link.isSelf(home) ? 0 : pullMillis(its);
    }
  }

  /** A home takes its small objects as soon as it hears of them, so the next home hears later. */
  static long pullMillis(List<Offer> offers) {
    return offers.stream()
        .filter(offer -> Scheme.AUTO.keeps(offer.length()))
        .mapToLong(offer -> PULL_MILLIS + offer.length() / PULL_BYTES_PER_MILLI)
        .sum();
  }

  private void sendAfter(long millis, Runnable send) {
    if (millis == 0) {
      send.run();
      return;
    }
    try {
      workers.timer().schedule(() -> workers.upkeep().execute(send), millis, MILLISECONDS);
    } catch (RejectedExecutionException e) {
      LOG.debug("Offers were not sent, as this member has left the group");
    }
  }

  /** Sends offers to one home, in as few calls as will hold them. Blocks on the network. */
  public boolean send(Peer home, List<Offer> offers, boolean leaving, boolean complete) {
    try {
      for (List<Offer> batch : Lists.partition(offers, Offers.MAX_OFFERS)) {
        link.call(home, Op.OFFER, new Offers(batch, leaving, false), link.patientBudget());
      }
      if (complete) {
        link.call(home, Op.OFFER, new Offers(List.of(), false, true), link.patientBudget());
      }
      return true;
    } catch (IOException e) {
      LOG.debug("Member {} did not take offers: {}", home.id(), e.toString());
      return false;
    }
  }

  private void withdraw(Want want) {
    link.tellHome(want.key(), Op.WITHDRAW, Want.of(want.key(), want.form()));
  }
}
