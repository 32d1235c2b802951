package squirrel.agent.overlay;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkState;

import com.google.common.base.Ticker;
import com.google.common.net.HostAndPort;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.eclipse.jetty.http2.api.Session;
import org.eclipse.jetty.http2.client.HTTP2Client;
import org.eclipse.jetty.io.ByteBufferPool;
import org.eclipse.jetty.util.Promise;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import squirrel.agent.keys.Member;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.ring.RingView;

/** Calls other members, and keeps a connection to each address that is in use. */
final class PeerClient implements AutoCloseable {
  /** What may be on its way, or unread, for one call. */
  private static final int CALL_WINDOW_BYTES = 1 << 20;

  /** Connections to peers outside the view: how long they may idle, and how many may. */
  private static final Duration SPARE_IDLE = Duration.ofSeconds(60);

  private static final int MAX_SPARE = 64;

  private final HTTP2Client client = new HTTP2Client();
  private final Map<String, PeerConnection> links = new ConcurrentHashMap<>();
  private final Bursts bursts = new Bursts(Ticker.systemTicker());
  private final SslContextFactory.Client tls;
  private final Supplier<Binding> binding;
  private final BooleanSupplier callable;
  private final Consumer<NodeId> broke;

  /** {@code broke} is told of a peer whose connection ended unasked. */
  PeerClient(
      Member member,
      ByteBufferPool buffers,
      Supplier<Binding> binding,
      BooleanSupplier callable,
      Consumer<NodeId> broke) {
    this.binding = binding;
    this.callable = callable;
    this.broke = broke;
    tls =
        new SslContextFactory.Client() {
          @Override
          protected void checkEndPointIdentificationAlgorithm() {
            // Members have no host names: each call checks the node id instead.
          }
        };
    tls.setSslContext(member.sslContext());
    tls.setIncludeProtocols(Sessions.TLS);
    tls.setEndpointIdentificationAlgorithm(null);
    client.addBean(tls);
    client.setExecutor(Threads.forJetty("peer-client"));
    client.setByteBufferPool(buffers);
    client.setSelectors(1);
    client.setConnectTimeout(Sessions.HANDSHAKE_MILLIS);
    client.setIdleTimeout(Sessions.HANDSHAKE_MILLIS);
    client.setStreamIdleTimeout(Sessions.STALL_MILLIS);
    client.setMaxFrameSize(Sessions.FRAME_BYTES);
    client.setInputBufferSize(64 << 10);
    client.setInitialStreamRecvWindow(CALL_WINDOW_BYTES);
    // Room for every call's window, so that calls whose readers pause cannot stall the others.
    client.setInitialSessionRecvWindow(4 * CallLimiter.CALLS_AT_ONCE * CALL_WINDOW_BYTES);
  }

  void start() {
    LifeCycle.start(client);
  }

  /**
   * Makes a call and waits for the first of its reply.
   *
   * @param failed told if the peer fails, now or while the reply is being read
   */
  OutgoingCall call(
      Peer to, String op, byte[] request, CallTimeouts patience, Consumer<PeerException> failed)
      throws IOException {
    checkArgument(
        request.length <= CallHead.MAX_REQUEST_BYTES,
        "a request may have %s bytes, not %s",
        CallHead.MAX_REQUEST_BYTES,
        request.length);
    OutgoingCall call =
        new OutgoingCall(link(to.host(), to.port()), bursts, to, op, patience, failed);
    call.start(
        local ->
            new CallHead(
                op,
                new Caller(binding.get().selfAt(local), callable.getAsBoolean()),
                request.length),
        request);
    return call;
  }

  /** Connects to an address whose owner is unknown, and says who it is. */
  CompletableFuture<Peer> identify(String host, int port) {
    return link(host, port).proved().thenApply(proved -> new Peer(proved.id(), host, port));
  }

  int connections() {
    return (int) links.values().stream().filter(link -> link.id().isPresent()).count();
  }

  /**
   * Drops the connection to a peer that has stayed silent, so that the next try starts afresh. One
   * still being made is left to finish.
   */
  void hangUp(Peer peer) {
    provedLink(peer).ifPresent(this::drop);
  }

  /** A peer that calls is there, however late its replies are. */
  void calledBy(Peer peer) {
    provedLink(peer).ifPresent(PeerConnection::noteHeard);
  }

  private Optional<PeerConnection> provedLink(Peer peer) {
    return Optional.ofNullable(
            links.get(HostAndPort.fromParts(peer.host(), peer.port()).toString()))
        .filter(link -> link.id().isPresent());
  }

  void hangUpAll() {
    links.values().forEach(this::drop);
  }

  /**
   * Closes idle connections to peers outside {@code view}, so that their number grows with the view
   * and not with the ring.
   */
  void sweep(RingView view) {
    links.values().forEach(PeerConnection::expireIfUnproved);
    Set<String> needed = view.peers().stream().map(Peer::address).collect(Collectors.toSet());
    List<PeerConnection> spare =
        links.values().stream()
            .filter(link -> !needed.contains(link.address()) && !link.idle().isZero())
            .toList();
    Duration limit = spare.size() > MAX_SPARE ? Duration.ofSeconds(1) : SPARE_IDLE;
    spare.stream().filter(link -> link.idle().compareTo(limit) > 0).forEach(this::drop);
  }

  @Override
  public void close() {
    hangUpAll();
    LifeCycle.stop(client);
  }

  private PeerConnection link(String host, int port) {
    PeerConnection fresh =
        new PeerConnection(HostAndPort.fromParts(host, port).toString(), this::onBroken);
    PeerConnection link =
        links.merge(fresh.address(), fresh, (old, unused) -> old.hasEnded() ? fresh : old);
    if (link.equals(fresh)) {
      try {
        checkState(client.isRunning(), "this node is not on the ring");
        client.connect(
            tls,
            new InetSocketAddress(binding.get().dialable(host), port),
            link,
            Promise.<Session>from(session -> {}, link::fail));
      } catch (IOException | RuntimeException e) {
        link.fail(e);
      }
    }
    return link;
  }

  private void drop(PeerConnection link) {
    links.remove(link.address(), link);
    link.close();
  }

  private void onBroken(PeerConnection link) {
    links.remove(link.address(), link);
    link.id().ifPresent(broke);
  }
}
