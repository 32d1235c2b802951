package squirrel.agent.share;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import squirrel.agent.cache.HttpCache;
import squirrel.agent.config.Folders;
import squirrel.agent.config.Settings;
import squirrel.agent.config.Sites;
import squirrel.agent.http.Url;
import squirrel.agent.keys.Member;
import squirrel.agent.origin.OriginClient;
import squirrel.agent.overlay.Caller;
import squirrel.agent.overlay.Overlay;
import squirrel.agent.overlay.PeerService;
import squirrel.agent.overlay.RingListener;
import squirrel.agent.share.internal.common.NegativeCache;
import squirrel.agent.share.internal.common.ObjectName;
import squirrel.agent.share.internal.common.SecretName;
import squirrel.agent.share.internal.common.StagingArea;
import squirrel.agent.share.internal.downloads.Downloads;
import squirrel.agent.share.internal.holder.UploadLimiter;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.ReplyWriter;
import squirrel.agent.store.Store;
import squirrel.agent.verify.Blocklist;
import squirrel.agent.verify.Conduct;
import squirrel.agent.verify.Fault;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/**
 * Sharing, as the rest of the agent sees it. Until it is attached to a ring, everything stays on
 * this machine.
 */
public final class Sharing implements AutoCloseable {
  /**
   * What sharing has seen since the agent started.
   *
   * @param refused how often each {@link Fault} was found
   * @param sampled copies compared with the origin's
   * @param uploaded body bytes sent to other members
   */
  public record SharingStatus(
      List<Blocklist.Blocked> blocked, Map<String, Long> refused, long sampled, long uploaded) {}

  private final Blocklist blocklist;
  private final Conduct conduct;
  private final UploadLimiter uploads;
  private final BiFunction<Overlay, Member, GroupSession> sessions;
  private final Gateway gateway;
  private final Service service = new Service();
  private volatile @Nullable GroupSession group;

  public Sharing(
      Supplier<Settings> settings,
      Supplier<Sites> sites,
      Store store,
      HttpCache cache,
      OriginClient origin,
      Folders folders,
      InstantSource clock)
      throws IOException {
    blocklist = blocklistIn(folders);
    conduct = new Conduct(blocklist);
    uploads = new UploadLimiter(settings);
    Path spool = folders.cache().resolve("spool");
    var staging = new StagingArea(spool, store);
    var negativeCache = new NegativeCache(clock);
    gateway = new Gateway(settings, sites, cache, origin, negativeCache, () -> group, clock);
    var wiring =
        new GroupWiring(
            settings,
            sites,
            store,
            cache,
            origin,
            clock,
            conduct,
            staging,
            spool,
            uploads,
            negativeCache);
    sessions = (overlay, member) -> wiring.join(overlay, member, service);
  }

  /** The stored list of blocked members, for use while no agent runs. */
  public static Blocklist blocklistIn(Folders folders) throws IOException {
    return new Blocklist(folders.state().resolve("blocked.json"));
  }

  public Gateway gateway() {
    return gateway;
  }

  /** The large downloads of the present group, if there is one. */
  public Optional<Downloads> downloads() {
    return Optional.ofNullable(group).map(GroupSession::downloads);
  }

  /** Who is used, and what members have done wrong. */
  public Conduct conduct() {
    return conduct;
  }

  /** What the overlay calls. */
  public Service service() {
    return service;
  }

  /** Starts sharing on a ring. Call it before the overlay starts, or soon after. */
  public synchronized void attach(Overlay overlay, Member member) {
    detach();
    overlay.shun(conduct::isBlocked);
    GroupSession joined = sessions.apply(overlay, member);
    group = joined;
    overlay.leafSet().forEach(service::joined);
  }

  /**
   * Hands objects over, within a few seconds, and stops sharing. Call it before closing the
   * overlay.
   */
  public synchronized void detach() {
    GroupSession leaving = group;
    if (leaving != null) {
      leaving.rebalancer().leave();
      group = null;
      leaving.workers().close();
    }
  }

  public SharingStatus status() {
    return new SharingStatus(blocklist.list(), conduct.counts(), conduct.samples(), uploads.sent());
  }

  public void block(NodeId member) throws IOException {
    blocklist.add(member, false);
  }

  /** Returns whether the member was blocked. */
  public boolean unblock(NodeId member) throws IOException {
    return blocklist.remove(member);
  }

  /** Drops the group's copies of a URL. Members hear only its id. Returns false outside a group. */
  public boolean purgeGroup(Url url) {
    GroupSession current = group;
    if (current != null) {
      current.invalidator().everywhere(new ObjectName.Open(url.key()), null);
      current.invalidator().everywhere(new SecretName(url), null);
    }
    return current != null;
  }

  @Override
  public void close() {
    detach();
  }

  /** Passes the overlay's calls and news on to the present group. */
  public final class Service implements PeerService, RingListener {
    private Service() {}

    @Override
    public void serve(Caller from, String op, byte[] request, OutputStream reply)
        throws IOException {
      GroupSession current = group;
      if (current == null) {
        new ReplyWriter(reply).note(Note.Refused.of(Note.Why.BUSY));
      } else {
        current.dispatcher().serve(from, op, request, reply);
      }
    }

    @Override
    public void joined(Peer peer) {
      Optional.ofNullable(group).ifPresent(current -> current.onJoin().accept(peer));
    }

    @Override
    public void paused(Peer peer) {
      Optional.ofNullable(group).ifPresent(current -> current.rebalancer().paused(peer));
    }

    @Override
    public void left(NodeId member) {
      Optional.ofNullable(group).ifPresent(current -> current.onLeave().accept(member));
    }
  }
}
