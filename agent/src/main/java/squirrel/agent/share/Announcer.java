package squirrel.agent.share;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import squirrel.agent.cache.Found;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.rules.Varies;
import squirrel.agent.share.wire.Link;
import squirrel.agent.share.wire.Offer;
import squirrel.agent.share.wire.Offers;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;
import squirrel.protocol.id.ObjectKey;
import squirrel.protocol.ring.Peer;

/** Tells homes what this node holds. */
final class Announcer {
  /** A body never goes stale under its own hash; this only lets a forgotten pointer lapse. */
  private static final Duration CONTENT_FRESH = Duration.ofDays(30);

  private final Copies copies;
  private final Link link;
  private final Executor errands;

  private final Outbox<Brought> outbox;

  private record Brought(Want want, Entry entry) {}

  Announcer(Copies copies, Link link, Downloads downloads, Workers workers) {
    this.copies = copies;
    this.link = link;
    this.errands = workers.errands();
    this.outbox =
        new Outbox<>(
            downloads::isIdle, all -> errands.execute(() -> announce(all)), workers.timer());
    downloads.whenIdle(outbox::flush);
  }

  /** Once a fetch is over, offers what it brought, or takes back the home's hope of it. */
  void settled(Want want, @Nullable Found found) {
    if (found instanceof Found.Writing writing) {
      writing.write().done().whenComplete((entry, failure) -> finish(want, entry));
    } else {
      finish(want, found instanceof Found.Stored stored ? stored.entry() : null);
    }
  }

  /** Offers a copy to its home, and its body to the home of its hash. Blocks on the network. */
  void offer(Entry entry) {
    if (link.self().callable()) {
      send(offersOf(entry));
    }
  }

  /** What there is to say of a copy: nothing, unless it may be passed on. */
  List<Offer> offersOf(Entry entry) {
    Head head = entry.head();
    if (!copies.mayPassOn(head)) {
      return List.of();
    }
    ObjectKey contentKey = Copies.contentKey(entry.digest());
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
                    new Offer(
                        head.key(),
                        form,
                        Varies.of(head.headers()),
                        entry.digest(),
                        entry.length(),
                        copies.freshFor(head).toMillis(),
                        List.of(),
                        0,
                        copies.vintage(head))));
    if (Mirrors.isNamedByHash(entry)) {
      offers.add(content);
    }
    return offers;
  }

  private void finish(Want want, @Nullable Entry entry) {
    if (entry == null || !link.self().callable()) {
      errands.execute(() -> withdraw(want));
    } else {
      outbox.add(new Brought(want, entry));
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
    for (Offer offer : offers) {
      link.homeOf(offer.key()).ifPresent(home -> byHome.put(home, offer));
    }
    for (Peer home : byHome.keySet()) {
      for (List<Offer> batch : Lists.partition(byHome.get(home), Offers.MAX_OFFERS)) {
        link.tell(home, Op.OFFER, new Offers(batch, false, false));
      }
    }
  }

  private void withdraw(Want want) {
    link.tellHome(want.key(), Op.WITHDRAW, Want.of(want.key(), want.form()));
  }
}
