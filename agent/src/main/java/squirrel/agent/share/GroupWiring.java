package squirrel.agent.share;

import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import squirrel.agent.cache.HttpCache;
import squirrel.agent.config.Settings;
import squirrel.agent.config.Sites;
import squirrel.agent.keys.Member;
import squirrel.agent.origin.OriginClient;
import squirrel.agent.overlay.Budget;
import squirrel.agent.overlay.Overlay;
import squirrel.agent.overlay.PeerService;
import squirrel.agent.share.chunks.Swarm;
import squirrel.agent.share.internal.common.ActiveDownloads;
import squirrel.agent.share.internal.common.ContentLookup;
import squirrel.agent.share.internal.common.HeadBudget;
import squirrel.agent.share.internal.common.Invalidator;
import squirrel.agent.share.internal.common.NegativeCache;
import squirrel.agent.share.internal.common.NoticeRelay;
import squirrel.agent.share.internal.common.ObjectNames;
import squirrel.agent.share.internal.common.SealVerifier;
import squirrel.agent.share.internal.common.SharedRequest;
import squirrel.agent.share.internal.common.SharedStore;
import squirrel.agent.share.internal.common.StagingArea;
import squirrel.agent.share.internal.common.Techniques;
import squirrel.agent.share.internal.common.Workers;
import squirrel.agent.share.internal.downloads.Downloads;
import squirrel.agent.share.internal.holder.ChunkServer;
import squirrel.agent.share.internal.holder.CopySender;
import squirrel.agent.share.internal.holder.HolderService;
import squirrel.agent.share.internal.holder.OfferPublisher;
import squirrel.agent.share.internal.holder.ReadThroughFetcher;
import squirrel.agent.share.internal.holder.UploadLimiter;
import squirrel.agent.share.internal.home.HolderDirectory;
import squirrel.agent.share.internal.home.HomeService;
import squirrel.agent.share.internal.home.LoadShedder;
import squirrel.agent.share.internal.home.OfferReceiver;
import squirrel.agent.share.internal.home.Rebalancer;
import squirrel.agent.share.internal.home.Replicator;
import squirrel.agent.share.internal.optional.AnycastTechnique;
import squirrel.agent.share.internal.optional.LookaroundTechnique;
import squirrel.agent.share.internal.optional.MissAvoidanceTechnique;
import squirrel.agent.share.internal.optional.ModuloTechnique;
import squirrel.agent.share.internal.optional.PreloadTechnique;
import squirrel.agent.share.internal.optional.Preloader;
import squirrel.agent.share.internal.optional.Preloads;
import squirrel.agent.share.internal.requester.Auditor;
import squirrel.agent.share.internal.requester.ChunkDownloader;
import squirrel.agent.share.internal.requester.CookieFetcher;
import squirrel.agent.share.internal.requester.CopyVerifier;
import squirrel.agent.share.internal.requester.GroupSource;
import squirrel.agent.share.internal.requester.OriginFetcher;
import squirrel.agent.share.internal.requester.OriginProbe;
import squirrel.agent.share.internal.requester.PeerLookup;
import squirrel.agent.share.internal.requester.RangeFetcher;
import squirrel.agent.share.internal.requester.Requester;
import squirrel.agent.share.internal.requester.Resumption;
import squirrel.agent.share.internal.requester.SecretLinkFetcher;
import squirrel.agent.share.internal.requester.WitnessSearch;
import squirrel.agent.share.internal.witnesses.Statements;
import squirrel.agent.share.internal.witnesses.WitnessService;
import squirrel.agent.share.internal.witnesses.WitnessStore;
import squirrel.agent.share.internal.witnesses.WitnessTurns;
import squirrel.agent.share.wire.Drop;
import squirrel.agent.share.wire.Link;
import squirrel.agent.store.Store;
import squirrel.agent.verify.Conduct;
import squirrel.agent.verify.Seals;
import squirrel.protocol.id.ObjectKey;

/** Makes the parts of sharing anew for each ring, from those that outlast it. */
record GroupWiring(
    Supplier<Settings> settings,
    Supplier<Sites> sites,
    Store store,
    HttpCache cache,
    OriginClient origin,
    InstantSource clock,
    Conduct conduct,
    StagingArea staging,
    Path spool,
    UploadLimiter uploads,
    NegativeCache negativeCache) {
  /** Wires the parts. {@code service} answers this node's calls on itself. */
  GroupSession join(Overlay overlay, Member member, PeerService service) {
    var workers = Workers.start();
    var seals = new Seals(member);
    var link =
        new Link(
            overlay, service, () -> settings.get().peers().patience(), conduct, workers.timer());
    var copies = new SharedStore(settings, store, clock, conduct, seals);
    var sealVerifier = new SealVerifier(store, clock, conduct, seals, copies);
    var downloads = new ActiveDownloads();
    var names = new ObjectNames();
    var contents = new ContentLookup(store, clock, conduct, staging, link);

    var preloads = new Preloads(clock);
    var preloader =
        new Preloader(
            settings,
            store,
            conduct,
            link,
            copies,
            sealVerifier,
            downloads,
            preloads,
            workers.preloads());
    var techniques =
        new Techniques(
            settings,
            List.of(
                new PreloadTechnique(clock, preloader, preloads, workers),
                new MissAvoidanceTechnique(clock),
                new LookaroundTechnique(
                    settings, store, clock, overlay, link, workers.background()),
                new AnycastTechnique(link),
                new ModuloTechnique()));
    Consumer<Predicate<ObjectKey>> purged =
        keys -> techniques.all().forEach(one -> one.purged(keys));
    store.whenPurged(purged);

    var witnesses = new WitnessStore(member, store, conduct, copies);
    var sender = new CopySender(store, uploads, copies, witnesses);
    var publisher = new OfferPublisher(copies, names, sender, link, downloads, workers);
    var readThrough =
        new ReadThroughFetcher(
            sites, cache, origin, clock, negativeCache, copies, contents, downloads, publisher);

    var holderService = new HolderService(store, copies, downloads, readThrough, sender);
    var chunkServer = new ChunkServer(store, copies, sender);

    var directories = new HolderDirectory(settings, clock);
    Consumer<Drop> forget =
        drop -> {
          directories.drop(drop);
          purged.accept(drop.key()::equals);
        };
    var notices = new NoticeRelay(overlay, link, workers.notices());
    var invalidator = new Invalidator(settings, store, cache, clock, link, notices, names, forget);
    var replicator =
        new Replicator(
            settings,
            store,
            clock,
            conduct,
            link,
            copies,
            sealVerifier,
            directories,
            downloads,
            techniques,
            witnesses,
            workers.pulls());
    var receiver = new OfferReceiver(store, clock, overlay, link, copies, directories, replicator);
    var homeService =
        new HomeService(clock, copies, directories, downloads, readThrough, receiver, link);
    var rebalancer = new Rebalancer(store, overlay, link, names, directories, publisher, workers);
    var shedder =
        new LoadShedder(
            settings, clock, link, copies, invalidator, workers.background(), workers.upkeep());

    var auditor =
        new Auditor(
            settings,
            store,
            origin,
            clock,
            conduct,
            copies,
            downloads,
            names,
            invalidator,
            workers.audits(),
            workers.upkeep());
    var swarm = new Swarm(link, conduct, workers.chunks());
    var chunks = new ChunkDownloader(link, conduct, copies, sealVerifier, swarm);
    var heads = new HeadBudget(clock);
    var probes =
        new OriginProbe.Factory(
            origin, clock, conduct, negativeCache, heads, () -> settings.get().peers().patience());
    BiFunction<SharedRequest, Budget, PeerLookup> lookups =
        (wanted, budget) -> {
          var probe = probes.of(wanted);
          var statements = new Statements(wanted, witnesses, clock);
          var resumption = new Resumption(wanted, origin, clock, link, sealVerifier);
          var verifier =
              new CopyVerifier(
                  wanted,
                  probe,
                  heads,
                  resumption,
                  clock,
                  conduct,
                  staging,
                  sealVerifier,
                  auditor,
                  statements);
          return new PeerLookup(
              wanted,
              budget,
              probe,
              verifier,
              link,
              clock,
              conduct,
              negativeCache,
              copies,
              sealVerifier,
              contents,
              homeService,
              chunks,
              techniques,
              new WitnessSearch(wanted, statements, witnesses, link, conduct, workers.witnesses()));
        };
    var originFetcher = new OriginFetcher(origin, clock, negativeCache, contents);
    var cookieFetcher =
        new CookieFetcher(store, origin, clock, negativeCache, heads, copies, workers.checks());
    var requester =
        new Requester(
            sites, link, downloads, lookups, techniques, originFetcher, cookieFetcher, publisher);
    var secretLinks =
        new SecretLinkFetcher(origin, link, probes, contents, publisher, workers.background());
    var source =
        new GroupSource(
            settings,
            sites,
            origin,
            clock,
            negativeCache,
            names,
            copies,
            requester,
            secretLinks,
            witnesses);
    var ranges =
        new RangeFetcher(
            settings,
            sites,
            store,
            origin,
            clock,
            conduct,
            link,
            names,
            chunks,
            probes,
            invalidator,
            workers.audits());
    return new GroupSession(
        source,
        ranges,
        new Downloads(source, ranges, store, cache, conduct, spool, workers.checks()),
        auditor,
        new RpcDispatcher(
            member.id(),
            names,
            conduct,
            homeService,
            directories,
            receiver,
            replicator,
            rebalancer,
            shedder,
            holderService,
            chunkServer,
            invalidator,
            new WitnessService(copies, downloads, witnesses),
            new WitnessTurns(conduct, clock),
            techniques),
        invalidator,
        rebalancer,
        peer -> {
          receiver.joined(peer);
          rebalancer.joined(peer);
        },
        gone -> {
          receiver.left(gone);
          rebalancer.left(gone);
          shedder.left(gone);
          techniques.all().forEach(one -> one.left(gone));
        },
        workers);
  }
}
