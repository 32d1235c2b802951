package squirrel.agent.share;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.Executor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.overlay.Budget;
import squirrel.agent.share.wire.Getting;
import squirrel.agent.share.wire.Item;
import squirrel.agent.share.wire.Link;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.Together;
import squirrel.agent.share.wire.Want;
import squirrel.protocol.id.ObjectKey;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.spread.Bundle;
import squirrel.protocol.spread.PreloadIndex;

/**
 * Speculative preloading. As a home it keeps the index; as a requester it brings a bundle from
 * peers. It knows no URL, so it cannot cause a fetch from an origin. What it brings is held for the
 * group, and is checked like any peer's copy when it is requested.
 */
final class Preloader {
  private static final Logger LOG = LoggerFactory.getLogger(Preloader.class);

  private final Machine machine;
  private final Link link;
  private final Heir heir;
  private final Executor threads;
  private final PreloadIndex<Item> index = new PreloadIndex<>();

  /**
   * Objects that a preload or a request has begun on, so that the other does not bring them again.
   */
  private final ConcurrentMap<ObjectKey, CompletableFuture<Boolean>> running =
      new ConcurrentHashMap<>();

  private final Downloads downloads;

  Preloader(Machine machine, Link link, Heir heir, Downloads downloads, Executor threads) {
    this.machine = machine;
    this.link = link;
    this.heir = heir;
    this.downloads = downloads;
    this.threads = threads;
  }

  synchronized Note learn(Together together) {
    index.learn(together.bundle());
    return new Note.Done();
  }

  synchronized Note followers(Item first) {
    return index
        .after(first)
        .<Note>map(bundle -> new Note.Followers(new Together(bundle)))
        .orElse(Note.Refused.of(Note.Why.MISS));
  }

  /** Blocks on the network. */
  void publish(Bundle<Item> bundle) {
    link.tellHome(bundle.first().key(), Op.BUNDLE, new Together(bundle));
  }

  /** Starts bringing what is likely to be requested after this object. */
  void after(Item first) {
    threads.execute(
        () -> {
          for (Bundle.Part<Item> part : partsAfter(first)) {
            threads.execute(() -> bringOnce(part));
          }
        });
  }

  /** Gives a preload of this object that is under way the time that a silent member would get. */
  void await(ObjectKey key) {
    CompletableFuture<Boolean> preload = running.get(key);
    try {
      if (preload != null) {
        Waits.upTo(machine.settings().get().peers().patience(), preload);
      }
    } catch (InterruptedIOException e) {
      LOG.debug("Stopped waiting for the preload of {}", key.id());
    }
  }

  private List<Bundle.Part<Item>> partsAfter(Item first) {
    try {
      Budget budget = link.budget();
      if (link.call(link.home(first.key(), budget), Op.FOLLOWERS, first, budget)
          instanceof Note.Followers followers) {
        return followers
            .together()
            .bundle()
            .toPreload(machine.spread().preloadBudget(), this::isHere);
      }
    } catch (IOException e) {
      LOG.debug("The home of {} gave no bundle: {}", first.key().id(), e.toString());
    }
    return List.of();
  }

  private boolean isHere(Item item) {
    return downloads.has(item.key()) || !machine.store().lookup(item.key()).isEmpty();
  }

  private void bringOnce(Bundle.Part<Item> part) {
    ObjectKey key = part.key().key();
    CompletableFuture<Boolean> mine = new CompletableFuture<>();
    try {
      if (running.putIfAbsent(key, mine) == null && !isHere(part.key())) {
        bring(part.key().want(), part.length());
      }
    } catch (IOException e) {
      LOG.debug("Could not preload {}: {}", key.id(), e.toString());
    } finally {
      running.remove(key, mine);
      mine.complete(true);
    }
  }

  private boolean pull(Peer holder, Want want, long length) {
    return heir.pull(
        holder,
        new Getting(want, null, 0),
        length,
        () -> machine.store().lookup(want.key()).isEmpty());
  }

  private void bring(Want want, long length) throws IOException {
    Budget budget = link.budget();
    Peer home = link.home(want.key(), budget);
    if (!link.isSelf(home) && pull(home, want, length)) {
      return;
    }
    for (Peer holder : link.find(want, Set.of(home.id()), budget)) {
      if (pull(holder, want, length)) {
        return;
      }
    }
  }
}
