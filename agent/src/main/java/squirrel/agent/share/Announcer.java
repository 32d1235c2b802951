package squirrel.agent.share;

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

/** Tells homes what this node holds. */
final class Announcer {
  /** A body never goes stale under its own hash; this only lets a forgotten pointer lapse. */
  private static final Duration CONTENT_FRESH = Duration.ofDays(30);

  private final Copies copies;
  private final Link link;
  private final Executor errands;

  Announcer(Copies copies, Link link, Executor errands) {
    this.copies = copies;
    this.link = link;
    this.errands = errands;
  }

  /** Once a fetch is over, offers what it brought, or takes back the home's hope of it. */
  void settled(Want want, @Nullable Found found) {
    if (found instanceof Found.Writing writing) {
      writing.write().done().whenCompleteAsync((entry, failure) -> finish(want, entry), errands);
    } else {
      Entry entry = found instanceof Found.Stored stored ? stored.entry() : null;
      errands.execute(() -> finish(want, entry));
    }
  }

  /** Offers a copy to its home, and its body to the home of its hash. Blocks on the network. */
  boolean offer(Entry entry) {
    List<Offer> offers = link.self().callable() ? offersOf(entry) : List.of();
    offers.forEach(
        offer -> link.tellHome(offer.key(), Op.OFFER, new Offers(List.of(offer), false, false)));
    return !offers.isEmpty();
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
    if (entry == null || !offer(entry)) {
      link.tellHome(want.key(), Op.WITHDRAW, Want.of(want.key(), want.form()));
    } else if (copies.isSlowToSeal(entry)) {
      // Now, so that the first member to ask does not wait for it.
      copies.chunkLists().digestOf(entry);
    }
  }
}
