package squirrel.agent.share;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.google.common.base.Strings;
import java.util.concurrent.Future;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;
import squirrel.agent.cache.Found;
import squirrel.agent.overlay.Budget;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.wire.Item;
import squirrel.agent.store.Entry;
import squirrel.protocol.spread.MissAvoidance;
import squirrel.protocol.spread.Visits;

/**
 * What this node notices about the pages that its user loads, for miss avoidance and preloading. A
 * page is known by a hash of its Referer, which stays in this object.
 */
final class Pages {
  private static final Pattern SITE = Pattern.compile("[^/]*+//[^/]*+");

  private final Machine machine;
  private final Preloader preloader;
  private final Workers workers;
  private final MissAvoidance<Integer> avoidance = new MissAvoidance<>();
  private final Visits<Integer, Item> visits = new Visits<>();
  private @Nullable Future<?> publishing;

  Pages(Machine machine, Preloader preloader, Workers workers) {
    this.machine = machine;
    this.preloader = preloader;
    this.workers = workers;
  }

  /**
   * Whether the group has had none of this page's first objects. Waits for their answers, for a
   * quarter of the budget at most.
   */
  boolean skipsLookup(Wanted wanted, Budget budget) {
    Integer page = page(wanted);
    if (!machine.spread().missAvoidance() || wanted.stale() != null || page == null) {
      return false;
    }
    synchronized (avoidance) {
      if (avoidance.holdsBack(page, now())) {
        awaitVerdict(page, budget);
      }
      return avoidance.skips(page, now());
    }
  }

  private void awaitVerdict(int page, Budget budget) {
    long start = System.nanoTime();
    long limit = budget.remaining().toNanos() / 4;
    try {
      while (avoidance.isUndecided(page, now()) && System.nanoTime() - start < limit) {
        NANOSECONDS.timedWait(avoidance, limit - (System.nanoTime() - start));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    budget.spend(Math.min(limit, System.nanoTime() - start));
  }

  void lookedUp(Wanted wanted, boolean hit) {
    if (machine.spread().missAvoidance()) {
      synchronized (avoidance) {
        avoidance.lookedUp(page(wanted), hit, now());
        avoidance.notifyAll();
      }
    }
  }

  /** Notes a request that this node's cache could not answer, and preloads if it opens a visit. */
  synchronized void requested(Wanted wanted) {
    if (isBundled(wanted) && visits.requested(site(wanted), item(wanted), now())) {
      preloader.after(item(wanted));
    }
  }

  /** Notes what a request became: only what is stored as shared may be named to others. */
  void settled(Wanted wanted, @Nullable Found found) {
    if (!isBundled(wanted)) {
      return;
    }
    if (found instanceof Found.Writing writing) {
      writing.write().done().thenAcceptAsync(entry -> stored(wanted, entry), workers.errands());
    } else if (found instanceof Found.Stored stored) {
      stored(wanted, stored.entry());
    }
  }

  private synchronized void stored(Wanted wanted, Entry entry) {
    if (!entry.head().provenance().shared() || workers.timer().isShutdown()) {
      return;
    }
    visits.shared(site(wanted), item(wanted), entry.length(), now());
    if (publishing == null) {
      publishLater();
    }
  }

  private void publishLater() {
    publishing = workers.timer().schedule(this::publish, Visits.QUIET_MILLIS / 4, MILLISECONDS);
  }

  private synchronized void publish() {
    visits
        .finished(now())
        .forEach(bundle -> workers.errands().execute(() -> preloader.publish(bundle)));
    publishing = null;
    if (!visits.isIdle()) {
      publishLater();
    }
  }

  /** A document is the page that a person visited, and is never in a bundle. */
  private boolean isBundled(Wanted wanted) {
    return machine.spread().preload() && wanted.form().accept() != Form.Accept.HTML;
  }

  private static Item item(Wanted wanted) {
    return new Item(wanted.key(), wanted.form());
  }

  private static @Nullable Integer page(Wanted wanted) {
    String referer = wanted.call().headers().get(HttpHeader.REFERER);
    return referer == null ? null : referer.hashCode();
  }

  /**
   * What a stylesheet or a module asks for names it as the Referer, yet belongs to the same visit.
   */
  private static int site(Wanted wanted) {
    Matcher site =
        SITE.matcher(Strings.nullToEmpty(wanted.call().headers().get(HttpHeader.REFERER)));
    return site.lookingAt() ? site.group().hashCode() : 0;
  }

  private long now() {
    return machine.clock().millis();
  }
}
