package squirrel.agent.app;

import com.google.common.base.Ascii;
import com.google.common.net.InetAddresses;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import squirrel.agent.config.Settings;
import squirrel.agent.config.Version;
import squirrel.agent.overlay.OverlayStatus;
import squirrel.agent.share.Sharing;
import squirrel.agent.stats.Bytes;
import squirrel.agent.store.Stats;
import squirrel.agent.verify.Blocklist;
import squirrel.protocol.id.NodeId;

/** Gathers the status. It is the extension's heartbeat too, so it waits for nothing slow. */
final class StatusSource implements Supplier<Status> {

  private final LiveSettings live;
  private final Components parts;
  private final BrowserRequests browsers;
  private final RingMembership membership;
  private final UsageTracker demand;
  private final MetricsServer metrics;
  private final Reloader reloader;
  private final int configuredPort;

  StatusSource(
      LiveSettings live,
      Components parts,
      BrowserRequests browsers,
      RingMembership membership,
      UsageTracker demand,
      MetricsServer metrics,
      Reloader reloader) {

    this.live = live;
    this.parts = parts;
    this.browsers = browsers;
    this.membership = membership;
    this.demand = demand;
    this.metrics = metrics;
    this.reloader = reloader;
    configuredPort = live.settings().proxy().port();
  }

  @Override
  public Status get() {
    Settings settings = live.settings();
    Optional<OverlayStatus> ring = membership.ring();
    Sharing.SharingStatus sharing = parts.sharing().status();
    Stats store = parts.store().stats();
    Bytes served = parts.traffic().bytes();
    return new Status(
        Version.CURRENT,
        ProcessHandle.current().pid(),
        demand.onDemand(),
        membership.nodeId(),
        parts.proxy().port(),
        ring.map(OverlayStatus::port).orElse(null),
        metrics.port(),
        membership.groupHash().orElse(null),
        ring.map(OverlayStatus::peers).orElse(List.of()).stream().map(this::named).toList(),
        ring.map(OverlayStatus::leafSet).orElse(List.of()),
        sharing.blocked(),
        sharing.refused(),
        sharing.sampled(),
        browsers.switchedOn(),
        live.sites().names(),
        settings.sites().plainHttp(),
        parts.proxy().directHosts(),
        parts.origin().systemProxy(),
        new Status.Totals(
            served.local(),
            served.peer(),
            served.origin(),
            parts.traffic().uploadedEarlier() + sharing.uploaded(),
            parts.traffic().tunnelled()),
        parts.traffic().requests(),
        new Status.CacheUse(store.bytes(), store.limit(), store.entries()),
        Ascii.toLowerCase(settings.verify().mode().name()),
        settings.peers().uploadRate(),
        live.configuration().lockedNames(),
        problems(ring, store),
        ring.orElse(null),
        Ascii.toLowerCase(settings.sites().reach().name()),
        live.configuration().isChosen("sites.reach"),
        settings.sites().never(),
        live.name(),
        settings.sites().followGroup(),
        membership
            .list()
            .map(list -> list.summary(live.sites(), absent(ring, sharing), parts.saved()))
            .orElse(null));
  }

  private OverlayStatus.LivePeer named(OverlayStatus.LivePeer peer) {
    return peer.named(
        membership.members().flatMap(members -> members.name(peer.id())).orElse(null));
  }

  private static List<NodeId> absent(Optional<OverlayStatus> ring, Sharing.SharingStatus sharing) {
    return Stream.concat(
            sharing.blocked().stream().map(Blocklist.Blocked::id),
            ring.stream()
                .flatMap(status -> status.unreachable().stream())
                .map(OverlayStatus.UnreachablePeer::id))
        .toList();
  }

  private List<Status.Problem> problems(Optional<OverlayStatus> ring, Stats store) {
    List<Status.Problem> problems = new ArrayList<>();
    BiConsumer<String, Optional<String>> report =
        (code, message) -> message.ifPresent(text -> problems.add(new Status.Problem(code, text)));
    report.accept("settings", reloader.problem());
    report.accept("disk", Optional.ofNullable(store.problem()));
    report.accept("no_network", membership.problem());
    ring.ifPresent(
        status ->
            report.accept(
                lacksItsAddress(status) ? "no_network" : "peers_unreachable",
                Optional.ofNullable(status.problem())));
    report.accept("metrics", metrics.problem());
    report.accept("mirror", parts.mirror().problem());
    if (live.settings().proxy().port() != configuredPort) {
      report.accept(
          "restart",
          Optional.of(
              "The new proxy.port takes effect when the agent next starts; `squirrel stop` stops it."));
    }
    return problems;
  }

  /** An overlay that cannot listen at the address in the settings waits on loopback. */
  private boolean lacksItsAddress(OverlayStatus ring) {
    boolean wantsLan =
        live.settings()
            .peers()
            .address()
            .filter(address -> !address.isLoopbackAddress())
            .isPresent();
    return wantsLan
        && ring.addresses()
            .equals(List.of(InetAddresses.toAddrString(InetAddress.getLoopbackAddress())));
  }
}
