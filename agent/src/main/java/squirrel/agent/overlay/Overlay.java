package squirrel.agent.overlay;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.common.base.Ascii;
import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.eclipse.jetty.io.ByteBufferPool;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.config.Settings;
import squirrel.agent.discovery.Lan;
import squirrel.agent.discovery.Sleep;
import squirrel.agent.keys.Member;
import squirrel.installer.Os;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;
import squirrel.protocol.ring.Absence;
import squirrel.protocol.ring.Absentees;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.ring.RingNode;
import squirrel.protocol.ring.RingView;

/**
 * This member's place on the ring: who is there, where an object lives, and calls to other members.
 * Thread-safe.
 */
public final class Overlay implements AutoCloseable {
  /** The one operation that is open between members of whom one is not admitted. */
  public static final String ROSTER = "roster";

  private static final Logger LOG = LoggerFactory.getLogger(Overlay.class);

  /** How often the interfaces, the settings and the wall clock are looked at. */
  private static final long WATCH_MILLIS = 5_000;

  /** A node that is alone asks the LAN again at every sixth look. */
  private static final int LOOKS_BETWEEN_QUERIES = 6;

  private static final long FAREWELL_MILLIS = 500;
  private static final Os OS = Os.named(System.getProperty("os.name"));

  private final ExecutorService workers = Threads.workers();
  private final ScheduledExecutorService watcher = Threads.serial("ring-watch");
  private final ByteBufferPool buffers = Sessions.buffers();
  private final AtomicBoolean closed = new AtomicBoolean();
  private final Supplier<Settings> settings;
  private final PeerService service;
  private final CallHandler switchboard;
  private final PeerClient client;
  private final LiveRing ring;
  private final Locator locator;
  private final Twins twins;
  private final Announcements announcements;
  private final ListenerManager presence;
  private final Seeds seeds;
  private final Sleep sleep;
  private volatile Predicate<NodeId> admitted = id -> true;

  /** {@code clock} is only for noticing sleep: silence is measured in real time. */
  public Overlay(
      Supplier<Settings> settings,
      Member member,
      PeerService service,
      RingListener listener,
      InstantSource clock) {
    this.settings = settings;
    this.service = service;
    switchboard = new CallHandler(this::serve, workers);
    client = new PeerClient(member, buffers, this::binding, this::callable, this::check);
    // A lookup leaves a silent hop early enough to try another within the budget.
    ring =
        new LiveRing(
            member.id(),
            callbacks -> new TlsTransport(client, workers, callbacks, id -> admitted.test(id)),
            () -> settings.get().peers().patience().toMillis() / 2,
            listener);
    locator = new Locator(ring);
    twins = new Twins(member.id(), clock.millis(), client, workers);
    announcements = new Announcements(ring, this::sawOwnId);
    presence = new ListenerManager(member, buffers, switchboard, announcements);
    seeds = new Seeds(ring, client, workers, this::sawOwnId);
    sleep = new Sleep(clock);
  }

  /** Starts listening. Finding the others goes on in the background. */
  public void start() throws IOException {
    client.start();
    presence.follow(settings.get().peers(), false);
    ring.update(RingNode::start);
    seeds.use(settings.get().peers().seeds());
    Threads.schedule(watcher, WATCH_MILLIS, () -> watch(1));
  }

  /** This node. Its address follows the machine's. */
  public Peer self() {
    return binding().self();
  }

  /** False behind a firewall: this node can call out but not be called, and is never a home. */
  public boolean callable() {
    return ring.callable();
  }

  /** Whether another agent has this node's key and keeps it, so that this one needs a new key. */
  public boolean needsNewKey() {
    return twins.outranked();
  }

  /** The peers that this node routes to. */
  public List<Peer> live() {
    return usable(ring.view().peers());
  }

  /** The nearest of them on the ring, clockwise from this node. */
  public List<Peer> leafSet() {
    return usable(ring.view().leaves().members());
  }

  /**
   * The closest node to {@code key} that this one knows, itself included unless it is in {@code
   * without} or cannot be called.
   */
  public Optional<Peer> closest(ObjectId key, Set<NodeId> without) {
    RingView view = ring.view();
    Predicate<NodeId> usable = id -> !without.contains(id) && locator.isUsable(id);
    return Optional.ofNullable(view.closest(key, usable))
        .or(() -> usable.test(view.self()) ? Optional.of(self()) : Optional.empty());
  }

  public boolean isHome(ObjectId key) {
    return callable() && ring.view().closest(key, locator::isUsable) == null;
  }

  public Optional<Duration> roundTrip(NodeId peer) {
    return ring.read(node -> node.roundTrip(peer));
  }

  /** Finds the home of {@code key}. Nodes on the way see nothing but the id. */
  public Route locate(ObjectId key, Budget budget) {
    List<Peer> path = locator.locate(key, budget);
    return new Route(path.isEmpty() ? self() : path.get(path.size() - 1), path);
  }

  /** For when the home that {@link #locate} gave says that it is not. */
  public void forgetRoute(ObjectId key) {
    locator.forgetKey(key);
  }

  /** Says which members are blocked: they are not called, and are not homes for this node. */
  public void shun(Predicate<NodeId> blocked) {
    locator.shun(blocked);
  }

  /**
   * Says which members this node deals with, and must be called again when that changes. The others
   * have no place in its ring, and their calls are refused.
   */
  public void admit(Predicate<NodeId> members) {
    admitted = members;
    ring.after(
        0,
        () ->
            ring.update(
                node -> {
                  node.view().peers().stream()
                      .filter(peer -> !members.test(peer.id()))
                      .forEach(peer -> node.suspect(peer, Absence.CLOSED));
                  if (node.absentees().stream()
                      .anyMatch(
                          absent ->
                              absent.why() == Absence.DECLINED
                                  && members.test(absent.peer().id()))) {
                    node.refresh();
                  }
                }));
  }

  /** The live peers, and those with which only {@link #ROSTER} is open. */
  public List<Peer> acquaintances() {
    Stream<Peer> declined =
        ring.read(RingNode::absentees).stream()
            .filter(
                absent ->
                    absent.why() == Absence.DECLINED
                        || (absent.why() == Absence.CLOSED && !admitted.test(absent.peer().id())))
            .map(Absentees.Absentee::peer);
    return Stream.concat(ring.view().peers().stream(), declined).toList();
  }

  /**
   * Calls {@code to}, and returns once its reply begins. The stream ends only where the peer ended
   * it; closing it early cancels the call.
   *
   * @param request at most 1 MB
   * @throws PeerSilentException here or from the stream, when the peer shows no sign of life; it is
   *     then left alone until it answers a probe
   * @throws PeerException when it cannot be reached, is not who it should be, is blocked or is too
   *     busy
   * @throws UnknownOperationException when its release does not have {@code op}
   */
  public InputStream call(Peer to, String op, byte[] request, Budget budget) throws IOException {
    if (!op.equals(ROSTER) && !locator.isUsable(to.id())) {
      throw new PeerException(Absence.DECLINED, to + " is blocked");
    }
    if (budget.isSpent()) {
      throw new PeerSilentException("no time is left to wait for " + to);
    }
    if (ring.isSilent(to)) {
      throw new PeerSilentException(to + " has not answered since it fell silent");
    }
    return client.call(to, op, request, budget.patience(), failure -> suspect(to, failure, budget));
  }

  public OverlayStatus status() {
    RingView view = ring.view();
    Binding binding = binding();
    Set<NodeId> unmet = announcements.unmet();
    List<Absentees.Absentee> absent =
        ring.read(RingNode::absentees).stream()
            .filter(each -> each.why() != Absence.LEFT && admitted.test(each.peer().id()))
            .toList();
    List<Absentees.Absentee> announced =
        absent.stream().filter(each -> unmet.contains(each.peer().id())).toList();
    return new OverlayStatus(
        view.self(),
        binding.addresses().stream().map(Lan::text).toList(),
        binding.port(),
        callable(),
        usable(view.peers()).stream().map(this::describe).toList(),
        usable(view.leaves().members()).stream().map(Peer::id).toList(),
        view.tableEntries().size(),
        client.connections(),
        absent.stream().map(each -> describe(each, announced.contains(each))).toList(),
        switchboard.declined(),
        presence
            .problem()
            .or(
                () ->
                    RingDiagnosis.of(
                        binding.port(),
                        callable(),
                        view.peers().size(),
                        announced,
                        seeds.failures()))
            .or(() -> view.isEmpty() ? presence.mdnsProblem() : Optional.empty())
            .map(cause -> RingDiagnosis.onSystem(OS, view.peers().size(), cause))
            .orElse(null));
  }

  /** Lets go of the pooled buffers. */
  public void releaseMemory() {
    buffers.clear();
  }

  /** Says farewell, so that nobody waits to find out, and stops. */
  @Override
  public void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    watcher.shutdownNow();
    seeds.use(List.of());
    // A farewell under a twin's id would be taken for the twin's.
    if (!twins.outranked()) {
      sayFarewell();
    }
    presence.close();
    client.close();
    ring.close();
    workers.shutdown();
  }

  private void sayFarewell() {
    CountDownLatch told = new CountDownLatch(1);
    ring.update(node -> node.leave(FAREWELL_MILLIS, told::countDown));
    if (!Uninterruptibles.awaitUninterruptibly(told, 2 * FAREWELL_MILLIS, MILLISECONDS)) {
      LOG.debug("Not every peer answered the farewell");
    }
  }

  private void sawOwnId(Peer where) {
    Binding own = binding();
    if (where.port() != own.port()
        || own.addresses().stream().map(Lan::text).noneMatch(where.host()::equals)) {
      twins.suspect(where);
    }
  }

  private void serve(Caller from, String op, byte[] request, OutputStream reply)
      throws IOException {
    if (op.equals(Twins.COMPARE) || op.equals(Twins.SEEN)) {
      twins.serve(from, op, request, reply);
      return;
    }
    if (!admitted.test(from.peer().id())) {
      // The service refuses all but the roster, and notes who is waiting.
      service.serve(from, op, request, reply);
      return;
    }
    Peer known = ring.view().get(from.peer().id());
    if (known != null) {
      client.calledBy(known);
      twins.compareAddresses(from.peer(), known);
    }
    if (op.equals(CallHead.RING)) {
      TlsTransport.serve(
          (peer, query, verdict) -> ring.update(node -> node.answer(peer, query, verdict)),
          from,
          request,
          reply);
      return;
    }
    if (from.callable() && known == null) {
      ring.update(node -> node.heardFrom(from.peer()));
    }
    service.serve(from, op, request, reply);
  }

  private void watch(int looks) {
    Threads.schedule(watcher, WATCH_MILLIS, () -> watch(looks + 1));
    Settings.PeersSection peers = settings.get().peers();
    boolean woke = sleep.justWoke();
    try {
      boolean moved = presence.follow(peers, woke);
      if (moved) {
        client.hangUpAll();
      }
      if (moved || woke) {
        ring.update(RingNode::refresh);
      }
    } catch (IOException e) {
      LOG.warn("Cannot listen for peers: {}", e.getMessage());
    }
    seeds.use(peers.seeds());
    client.sweep(ring.view());
    if ((!announcements.unmet().isEmpty() || ring.view().isEmpty())
        && looks % LOOKS_BETWEEN_QUERIES == 0) {
      presence.query();
    }
  }

  private Binding binding() {
    return presence.binding();
  }

  private void check(NodeId peer) {
    ring.update(node -> node.check(peer));
  }

  private void suspect(Peer peer, PeerException failure, Budget budget) {
    if (failure.why() == Absence.SILENT) {
      budget.exhaust();
    }
    if (failure.why() != Absence.DECLINED) {
      LOG.debug("Peer {} failed: {}", peer, failure.getMessage());
      locator.forgetHome(peer.id());
      ring.update(
          node -> {
            node.suspect(peer, failure.why());
            if (failure.why() == Absence.SILENT) {
              // A greeting is patient, so a peer that only paused is back as soon as it wakes.
              node.introduce(peer);
            }
          });
    }
  }

  private List<Peer> usable(List<Peer> peers) {
    return peers.stream().filter(peer -> locator.isUsable(peer.id())).toList();
  }

  private OverlayStatus.LivePeer describe(Peer peer) {
    return new OverlayStatus.LivePeer(
        peer.id(),
        peer.host(),
        peer.port(),
        roundTrip(peer.id()).orElse(Duration.ZERO).toNanos() / 1e6);
  }

  private static OverlayStatus.UnreachablePeer describe(
      Absentees.Absentee absent, boolean announced) {
    Peer peer = absent.peer();
    return new OverlayStatus.UnreachablePeer(
        peer.id(), peer.host(), peer.port(), Ascii.toLowerCase(absent.why().name()), announced);
  }
}
