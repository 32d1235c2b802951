package squirrel.agent.share.internal.requester;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import squirrel.agent.cache.CacheResult;
import squirrel.agent.cache.Found;
import squirrel.agent.cache.Source;
import squirrel.agent.config.Sites;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Reason;
import squirrel.agent.http.Reply;
import squirrel.agent.http.Url;
import squirrel.agent.overlay.Budget;
import squirrel.agent.share.internal.common.ActiveDownloads;
import squirrel.agent.share.internal.common.ObjectName;
import squirrel.agent.share.internal.common.PeerCopy;
import squirrel.agent.share.internal.common.SecretName;
import squirrel.agent.share.internal.common.SharedRequest;
import squirrel.agent.share.internal.common.SharedStore;
import squirrel.agent.share.internal.common.SpreadTechnique;
import squirrel.agent.share.internal.common.Techniques;
import squirrel.agent.share.internal.common.UnusableCopyException;
import squirrel.agent.share.internal.holder.OfferPublisher;
import squirrel.agent.share.rules.Ways;
import squirrel.agent.share.wire.Link;

/**
 * The path of a request that the cache could not answer: the group, step by step, then the origin,
 * the store, and an offer to the object's home.
 */
public record Requester(
    Supplier<Sites> sites,
    Link link,
    ActiveDownloads downloads,
    BiFunction<SharedRequest, Budget, PeerLookup> lookups,
    Techniques techniques,
    OriginFetcher originFetcher,
    CookieFetcher cookieFetcher,
    OfferPublisher publisher) {

  private interface Step {
    Optional<Found> run() throws UnusableCopyException;
  }

  /** What the group gave, or else why it gave nothing. */
  private record Search(@Nullable Found found, Reason whyNot) {}

  public @Nullable CacheResult fetch(SharedRequest wanted, Source.Keeper cache) throws IOException {
    PeerLookup lookup = lookups.apply(wanted, link.budget());
    ActiveDownloads.Download download = downloads.begin(wanted.key());
    CompletionStage<Found> kept = null;
    try {
      Search search = search(wanted, lookup);
      Found found = search.found();
      if (found == null) {
        download.goesToOrigin();
        if (wanted.withCookies() != null) {
          CookieFetcher.Fetched fetched = cookieFetcher.fetch(wanted, wanted.withCookies());
          kept = fetched.checked();
          if (fetched.isLong()) {
            download.settle(fetched.answer());
          }
          return CacheResult.of(fetched.answer());
        }
        PeerCopy stale = lookup.staleCopy().orElse(null);
        found =
            stale == null
                ? originFetcher.forGroup(wanted, search.whyNot())
                : originFetcher.revalidating(wanted, stale, lookup, search.whyNot());
      }
      CacheResult result = cache.keep(marked(wanted, found));
      kept = result == null ? null : CompletableFuture.completedStage(result.found());
      return result;
    } finally {
      if (kept == null) {
        settle(wanted, lookup, download, null);
      } else {
        kept.whenComplete((found, failure) -> settle(wanted, lookup, download, found));
      }
    }
  }

  private Search search(SharedRequest wanted, PeerLookup lookup) {
    return first(
        wanted,
        lookup,
        List.of(
            lookup::heldForGroup,
            () -> techniques.lookUp(wanted, lookup),
            () -> underOtherName(wanted, lookup.budget()),
            lookup::byHash,
            lookup::throughHome));
  }

  private Optional<Found> underOtherName(SharedRequest wanted, Budget budget)
      throws UnusableCopyException {
    Url url = wanted.call().url();
    return Ways.hasTwoNames(url, sites.get())
        ? lookups
            .apply(
                wanted.under(
                    wanted.way().secret()
                        ? new ObjectName.Open(wanted.key())
                        : new SecretName(url)),
                budget)
            .amongHolders()
        : Optional.empty();
  }

  private Search first(SharedRequest wanted, PeerLookup lookup, List<Step> steps) {
    techniques.on().forEach(technique -> technique.requested(wanted));
    Found found = null;
    Reason whyNot;
    try {
      for (Step step : steps) {
        found = found == null ? step.run().orElse(null) : found;
      }
      whyNot = lookup.whyNot();
    } catch (UnusableCopyException e) {
      whyNot = e.reason();
    }
    try {
      found = found == null ? lookup.byWitnesses(whyNot).orElse(null) : found;
    } catch (UnusableCopyException e) {
      whyNot = e.reason();
    }
    boolean hit = found != null && found.outcome().from() != Outcome.From.ORIGIN;
    for (SpreadTechnique technique : techniques.on()) {
      technique.lookedUp(wanted, hit ? null : whyNot);
    }
    return new Search(found, whyNot);
  }

  /**
   * Every reply passes here on its way to the store, so none under a secret name is stored as open.
   */
  private static Found marked(SharedRequest wanted, Found found) {
    if (!(found instanceof Found.Passed passed)) {
      return found;
    }
    Reply reply = passed.reply();
    return new Found.Passed(
        new Reply(
            reply.status(),
            reply.headers(),
            reply.body(),
            reply.permitted(),
            reply.age(),
            () -> wanted.name().mark(reply.provenance().get()),
            reply.replacesProvenance(),
            reply.doubtful()),
        passed.outcome());
  }

  /** Tells those who wait, and the home, what a fetch became; null if nothing. */
  private void settle(
      SharedRequest wanted,
      PeerLookup lookup,
      ActiveDownloads.Download download,
      @Nullable Found found) {
    download.settle(found);
    publisher.settled(wanted.name().toHome(wanted.want()), found);
    SharedStore.onceStored(found)
        .thenAccept(
            entry -> {
              lookup.stored(entry);
              techniques.on().forEach(one -> one.stored(wanted, entry));
            });
  }
}
