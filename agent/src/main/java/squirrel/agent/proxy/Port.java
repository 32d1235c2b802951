package squirrel.agent.proxy;

import com.google.common.collect.Lists;
import com.google.common.primitives.Ints;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.ServerSocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.SocketChannelEndPoint;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.IO;
import squirrel.agent.http.Client;
import squirrel.agent.proxy.internal.ClientSessions;

/** A listening socket on loopback, and what is known of those who use it. */
final class Port extends ServerConnector {
  /**
   * Longer than an origin may be silent, so that the origin's failure is the one that is reported.
   */
  private static final Duration IDLE = Duration.ofMinutes(6);

  private static final int BACKLOG = 1024;

  /**
   * Hits are answered on these threads. The clients are on this machine too, and need the other
   * cores: with a thread for each of two, hits were a fifth slower.
   */
  private static final int SELECTORS =
      Ints.constrainToRange(Runtime.getRuntime().availableProcessors() / 2, 1, 4);

  /** Well under Chromium's limit of sockets to one proxy, since many may come at once. */
  private static final int TUNNELS_A_NUMBER = 12;

  private static final int TUNNELS_UNSPREAD = 256;

  /** Past this many downloads at once, a further one gets a small socket buffer. */
  private static final int ROOMY_DOWNLOADS = 32;

  private static final int SMALL_SEND_BUFFER = 64 * 1024;

  private final Client client;
  private final Runnable reshake;
  private final ClientSessions sessions;
  private final AtomicBoolean reshaken = new AtomicBoolean();
  private final AddOn addOn = new AddOn();
  private final List<Closeable> further = new CopyOnWriteArrayList<>();
  private volatile int tunnelsKept = TUNNELS_UNSPREAD;
  private final AtomicInteger downloads = new AtomicInteger();
  private final LongAdder begun = new LongAdder();
  private final LongAdder ended = new LongAdder();

  Port(Server server, Client client, Runnable reshake, ClientSessions sessions) {
    super(server, 1, client == Client.TOOL ? SELECTORS : 1, Framing.factories());
    this.client = client;
    this.reshake = reshake;
    this.sessions = sessions;
    setHost("127.0.0.1");
    setIdleTimeout(IDLE.toMillis());
    setAcceptQueueSize(BACKLOG);
  }

  static Port of(Request request) {
    return (Port) request.getConnectionMetaData().getConnector();
  }

  /**
   * Ends a connection so that its client sees a failure: after an orderly close, a browser does not
   * fall back to direct.
   */
  static void reset(EndPoint endPoint) {
    resetOnClose(endPoint, true);
    network(endPoint).close();
  }

  /**
   * While this is on, the client sees a failure however the connection ends, even if the agent is
   * killed.
   */
  static void resetOnClose(EndPoint endPoint, boolean on) {
    try {
      network(endPoint).getChannel().setOption(StandardSocketOptions.SO_LINGER, on ? 0 : -1);
    } catch (IOException closedAlready) {
      endPoint.close(closedAlready);
    }
  }

  private static SocketChannelEndPoint network(EndPoint endPoint) {
    return endPoint instanceof EndPoint.Wrapper wrapper
        ? network(wrapper.unwrap())
        : (SocketChannelEndPoint) endPoint;
  }

  void listen(int number) throws IOException {
    setPort(number);
    open();
  }

  ClientSessions sessions() {
    return sessions;
  }

  /**
   * Listens on {@code count} numbers in all, each of which a browser takes for a proxy of its own.
   * Call it once started.
   */
  List<Integer> spreadOver(int count) throws IOException {
    tunnelsKept = TUNNELS_A_NUMBER;
    List<Integer> numbers = new ArrayList<>(List.of(getLocalPort()));
    while (numbers.size() < count) {
      ServerSocketChannel channel = ServerSocketChannel.open();
      further.add(channel);
      channel.bind(new InetSocketAddress(getHost(), 0), BACKLOG).configureBlocking(false);
      // Cancelling its key wakes the selector, which only then lets go of the socket.
      further.add(getSelectorManager().acceptor(channel));
      numbers.add(channel.socket().getLocalPort());
    }
    return List.copyOf(numbers);
  }

  @Override
  public void close() {
    super.close();
    Lists.reverse(further).forEach(IO::close);
  }

  /**
   * Closes idle sessions of a browser that has many at the number where {@code newcomer} came in.
   */
  void makeRoomBeside(EndPoint newcomer) {
    if (client == Client.BROWSER) {
      SocketAddress number = newcomer.getLocalSocketAddress();
      IdleTunnels.trim(
          getConnectedEndPoints().stream()
              .filter(other -> Objects.equals(number, other.getLocalSocketAddress()))
              .toList(),
          tunnelsKept);
    }
  }

  /**
   * Counts a large answer, until {@link #endDownload}. The system would take megabytes of each for
   * a client that does not read, and fetching those for hundreds would hold up everything else.
   */
  void beginDownload(EndPoint endPoint) {
    if (downloads.incrementAndGet() > ROOMY_DOWNLOADS) {
      try {
        network(endPoint)
            .getChannel()
            .setOption(StandardSocketOptions.SO_SNDBUF, SMALL_SEND_BUFFER);
      } catch (IOException closedAlready) {
        endPoint.close(closedAlready);
      }
    }
  }

  void endDownload() {
    downloads.decrementAndGet();
  }

  AddOn addOn() {
    return addOn;
  }

  Client client() {
    return client;
  }

  /** Asks the browser, once, to shake hands again. */
  void reshake() {
    if (isOpen() && reshaken.compareAndSet(false, true)) {
      reshake.run();
    }
  }

  /** Counts a request or a tunnel, until {@link #end}. */
  void begin() {
    begun.increment();
  }

  void end() {
    ended.increment();
  }

  long begun() {
    return begun.sum();
  }

  boolean isBusy() {
    return ended.sum() != begun.sum();
  }
}
