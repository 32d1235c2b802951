package squirrel.agent.app;

import com.google.common.io.Closer;
import java.io.IOException;
import java.time.InstantSource;
import java.time.ZoneId;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import squirrel.agent.cache.HttpCache;
import squirrel.agent.config.Folders;
import squirrel.agent.config.Settings;
import squirrel.agent.exec.internal.sessions.ToolHosts;
import squirrel.agent.exec.internal.sessions.ToolSessions;
import squirrel.agent.http.Exchange;
import squirrel.agent.http.Url;
import squirrel.agent.inventory.Inventory;
import squirrel.agent.keys.Secret;
import squirrel.agent.mirror.internal.MirrorServer;
import squirrel.agent.origin.OriginClient;
import squirrel.agent.proxy.ProxyServer;
import squirrel.agent.share.Sharing;
import squirrel.agent.share.internal.downloads.PublicRegistries;
import squirrel.agent.stats.Traffic;
import squirrel.agent.store.Limits;
import squirrel.agent.store.SqliteLibrary;
import squirrel.agent.store.Stats;
import squirrel.agent.store.Store;

/** The parts that serve requests, wired together. */
record Components(
    Store store,
    OriginClient origin,
    Sharing sharing,
    Inventory inventory,
    Traffic traffic,
    BrowserTrust trust,
    Secret secret,
    ProxyServer proxy,
    ToolSessions tools,
    MirrorServer mirror) {

  private static final int BLOCK_BYTES = 64 << 10;

  /** Makes the parts and starts the proxy. Each is put in {@code closer} as soon as it exists. */
  static Components start(
      Folders folders,
      Map<String, String> environment,
      LiveSettings live,
      InstantSource clock,
      Closer closer)
      throws IOException {
    // SQLite, the cryptography and Jetty each take a while to load, so they load side by side.
    var opening = CompletableFuture.supplyAsync(() -> openStore(folders, live));
    closer.register(() -> opening.join().close());
    var trust = new BrowserTrust(folders, environment, live.sites(), clock);
    Secret secret = Secret.open(folders.keys());
    var traffic = new Traffic(folders.state(), clock, ZoneId.systemDefault());
    OriginClient origin = closer.register(new OriginClient(live::settings));

    var toolHosts = new ToolHosts(live::sites, live::learn);
    Store store = opening.join();
    var sharing =
        new Sharing(
            live::settings,
            live::sites,
            store,
            new HttpCache(store, clock),
            origin,
            folders,
            clock);
    closer.register(sharing::close);
    closer.register(() -> traffic.save(sharing.status().uploaded()));
    var inventory = new Inventory(store, live::sites, url -> purgeGroup(sharing, url), clock);
    Consumer<Exchange> exchanges =
        exchange -> {
          traffic.record(exchange);
          inventory.record(exchange);
        };
    ProxyServer proxy =
        closer.register(
            new ProxyServer(
                live::settings,
                live::sites,
                sharing.gateway(),
                origin,
                trust.leaves(),
                secret,
                exchanges,
                clock));
    var tools =
        new ToolSessions(
            folders,
            live::sites,
            secret,
            toolHosts,
            origin::adoptUpstream,
            traffic::recordTunnelled,
            clock);
    proxy.start(tools);
    var registries = new PublicRegistries(origin::fetchGuarded, sharing::downloads);
    var mirror = new MirrorServer(registries::fetch, exchanges);
    closer.register(mirror::close);
    return new Components(
        store, origin, sharing, inventory, traffic, trust, secret, proxy, tools, mirror);
  }

  /** The bytes that this user's clients got without the uplink. */
  long saved() {
    var served = traffic.bytes();
    return served.local() + served.peer();
  }

  void saveFigures() {
    traffic.save(sharing.status().uploaded());
  }

  /** Counts this user's requests, the objects stored, and the blocks sent to peers. */
  long work() {
    Stats stored = store.stats();
    long work = stored.entries() + stored.evicted() + sharing.status().uploaded() / BLOCK_BYTES;
    for (long count : traffic.requests().values()) {
      work += count;
    }
    return work;
  }

  void releaseMemory() {
    store.releaseMemory();
    proxy.releaseMemory();
    origin.releaseMemory();
  }

  private static Store openStore(Folders folders, LiveSettings live) {
    SqliteLibrary.keepIn(folders.state());
    return Store.open(folders.cache(), () -> limits(live.settings()));
  }

  private static void purgeGroup(Sharing sharing, Url url) throws IOException {
    if (!sharing.purgeGroup(url)) {
      throw new IOException(
          "this computer's copy is gone, but the agent is in no ring, so the group's was not reached");
    }
  }

  private static Limits limits(Settings settings) {
    return new Limits(
        settings.cache().size(),
        settings.cache().memory(),
        settings.cache().reserve(),
        settings.cache().ceiling());
  }
}
