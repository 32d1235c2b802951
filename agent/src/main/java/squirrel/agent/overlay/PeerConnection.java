package squirrel.agent.overlay;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.EOFException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.eclipse.jetty.http2.api.Session;
import org.eclipse.jetty.http2.frames.GoAwayFrame;
import org.eclipse.jetty.http2.frames.PingFrame;
import org.eclipse.jetty.http2.frames.SettingsFrame;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;

/**
 * One outgoing connection, from the moment that it is dialled. All calls to its address share it.
 */
final class PeerConnection implements Session.Listener {
  /** A connection whose other end has proved {@code id}. */
  record Proved(Session session, NodeId id) {}

  private final CompletableFuture<Proved> proved = new CompletableFuture<>();
  private final AtomicBoolean ended = new AtomicBoolean();
  private final long dialled = System.nanoTime();
  private final String address;
  private final Consumer<PeerConnection> broke;
  private volatile @Nullable Proved open;
  private volatile long lastUsed = System.nanoTime();
  private volatile long lastHeard = System.nanoTime() - Bursts.PAUSE_NANOS;
  private volatile long lastPinged = System.nanoTime();

  /** {@code broke} runs if the connection fails or the other end closes it. */
  PeerConnection(String address, Consumer<PeerConnection> broke) {
    this.address = address;
    this.broke = broke;
  }

  String address() {
    return address;
  }

  /** Fails with a {@link PeerException}. */
  CompletableFuture<Proved> proved() {
    lastUsed = System.nanoTime();
    return proved;
  }

  Optional<NodeId> id() {
    return Optional.ofNullable(open).map(Proved::id);
  }

  boolean hasEnded() {
    return ended.get();
  }

  /** How long no call has used it. */
  Duration idle() {
    Proved now = open;
    return now == null || !now.session().getStreams().isEmpty()
        ? Duration.ZERO
        : Duration.ofNanos(System.nanoTime() - lastUsed);
  }

  /**
   * Grows with every sign of life. A ping's answer can queue behind other calls' bodies, so their
   * bytes count too.
   */
  long bytesHeard() {
    Proved now = open;
    return now == null ? 0 : Sessions.endPoint(now.session()).getConnection().getBytesIn();
  }

  /**
   * Fails a link that is still being made long after its timeouts, which each byte that trickles in
   * starts again.
   */
  void expireIfUnproved() {
    if (open == null
        && System.nanoTime() - dialled > MILLISECONDS.toNanos(2 * Sessions.HANDSHAKE_MILLIS)) {
      fail(new TimeoutException("the handshake did not end"));
    }
  }

  void noteHeard() {
    lastHeard = System.nanoTime();
  }

  /** Since the peer last called, or a call that waited saw a sign of life. */
  long quietNanos() {
    return System.nanoTime() - lastHeard;
  }

  /** Pings, unless another call has within {@code gapNanos}. */
  void ping(long gapNanos) {
    Proved now = open;
    long time = System.nanoTime();
    if (now != null && time - lastPinged > gapNanos) {
      lastPinged = time;
      now.session().ping(new PingFrame(false), Callback.NOOP);
    }
  }

  /** The server's settings are the first thing it sends after it has accepted our certificate. */
  @Override
  public void onSettings(Session session, SettingsFrame frame) {
    try {
      Proved now = new Proved(session, Sessions.provedId(session));
      Sessions.endPoint(session).setIdleTimeout(0);
      open = now;
      if (!proved.complete(now) && ended.get()) {
        Sessions.endPoint(session).close();
      }
    } catch (SSLPeerUnverifiedException e) {
      fail(e);
    }
  }

  @Override
  public void onClose(Session session, GoAwayFrame frame, Callback callback) {
    fail(new EOFException("closed by the peer"));
    callback.succeeded();
  }

  @Override
  public void onFailure(Session session, Throwable failure, Callback callback) {
    fail(failure);
    callback.succeeded();
  }

  void fail(Throwable failure) {
    if (end(failure)) {
      broke.accept(this);
    }
  }

  /** Drops the connection without a word, as the other end may not be listening. */
  void close() {
    end(new EOFException("closed by this node"));
  }

  private boolean end(Throwable cause) {
    if (!ended.compareAndSet(false, true)) {
      return false;
    }
    proved.completeExceptionally(PeerException.of(address, cause));
    Proved now = open;
    if (now != null) {
      Sessions.endPoint(now.session()).close(cause);
    }
    return true;
  }
}
