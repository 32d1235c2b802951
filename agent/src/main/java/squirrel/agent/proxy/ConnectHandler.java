package squirrel.agent.proxy;

import java.io.IOException;
import java.net.Socket;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.util.IO;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.config.Sites;
import squirrel.agent.config.internal.HostPolicy;
import squirrel.agent.http.Answer;
import squirrel.agent.http.Body;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.HopByHop;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Reply;
import squirrel.agent.http.Url;
import squirrel.agent.keys.Authority;
import squirrel.agent.keys.Leaves;
import squirrel.agent.origin.Failure;
import squirrel.agent.origin.OriginClient;
import squirrel.agent.proxy.internal.ClientSession;
import squirrel.agent.proxy.internal.Vetoes;

/**
 * Answers CONNECT and WebSocket handshakes: ends TLS for a steered site, and splices the rest to
 * the origin. Its methods block.
 */
final class ConnectHandler {
  private static final Logger LOG = LoggerFactory.getLogger(ConnectHandler.class);
  private static final int MAX_SPLICES = 512;
  private static final int FIRST_UNRESERVED_PORT = 1024;

  private final Supplier<Sites> sites;
  private final OriginClient origin;
  private final Leaves leaves;
  private final BypassedHosts bypassed;
  private final HandshakeCheck handshakes;
  private final Preconnector preconnector;
  private final PrivateHosts privateHosts;
  private final Executor blocking;
  private final Semaphore room = new Semaphore(MAX_SPLICES);

  ConnectHandler(
      Supplier<Sites> sites,
      OriginClient origin,
      Leaves leaves,
      BypassedHosts bypassed,
      PrivateHosts privateHosts,
      Executor blocking) {
    this.blocking = blocking;
    this.sites = sites;
    this.origin = origin;
    this.leaves = leaves;
    this.bypassed = bypassed;
    this.privateHosts = privateHosts;
    handshakes = new HandshakeCheck(origin, bypassed);
    preconnector = new Preconnector(origin);
  }

  void connect(ClientExchange exchange, Url server) {
    Port port = exchange.port();
    if (HostPolicy.of(server.host(), port.client(), sites.get()) == HostPolicy.PUBLIC
        && privateHosts.turnsAway(exchange, server.host())) {
      return;
    }
    port.makeRoomBeside(exchange.endPoint());
    ClientSession session = exchange.session();
    Leaves signer =
        server.host().equals(Authority.PROBE)
            ? leaves
            : session.signer(server.host(), exchange.userAgent(), leaves);
    if (signer == null || !endsTls(server, signer, port.client(), exchange.userAgent())) {
      tunnel(exchange, server);
      return;
    }
    if (port.client() == Client.BROWSER && !server.host().equals(Authority.PROBE)) {
      preconnector.begin(server);
    }
    EndPoint endPoint = exchange.endPoint();
    SSLContext context = signer.contextFor(server.host());
    String userAgent = exchange.userAgent();
    // Browsers drop spare handshakes as a matter of course, so theirs tell nothing.
    Runnable refused =
        port.client() == Client.TOOL ? () -> bypassed.pinned(server.host(), userAgent) : () -> {};
    var opening =
        new ProtocolSniffer(
            endPoint,
            port.getExecutor(),
            blocking,
            () ->
                needsTunnel(port, server)
                    ? spliceLate(endPoint, port, session, server)
                    : Intercepted.over(endPoint, port, server, session, context, refused),
            () -> spliceLate(endPoint, port, session, server));
    exchange.handOver(HttpStatus.OK_200, opening, () -> {});
  }

  void upgrade(ClientExchange exchange, Call call) throws IOException {
    OriginClient.Upgrade upgrade;
    try {
      upgrade = origin.upgrade(call);
    } catch (IOException e) {
      exchange.refuse(HttpStatus.BAD_GATEWAY_502, "Squirrel: " + e.getMessage());
      return;
    }
    Reply reply = upgrade.reply();
    Socket socket = upgrade.socket();
    if (socket != null) {
      splice(exchange, call.url(), HttpStatus.SWITCHING_PROTOCOLS_101, reply.headers(), socket);
      return;
    }
    try (Body body = reply.body()) {
      var declined =
          new Answer(
              reply.status(),
              HopByHop.strip(reply.headers()),
              body,
              Outcome.forwarded(Outcome.Forward.BYPASS, null),
              true);
      new ResponseWriter(exchange, call, declined, false).stream(blocking).join();
    } catch (CompletionException e) {
      throw new IOException(e.getCause());
    }
    exchange.succeeded();
  }

  private boolean endsTls(Url server, Leaves signer, Client client, String userAgent) {
    String host = server.host();
    if (host.equals(Authority.PROBE)) {
      return true;
    }
    // On the other well-known ports the server may be the first to speak.
    boolean mayBeHttps =
        server.port() == Url.defaultPort("https") || server.port() >= FIRST_UNRESERVED_PORT;
    return mayBeHttps
        && HostPolicy.of(host, client, sites.get()).endsTls()
        && signer.covers(host)
        && !bypassed.applies(host, client, userAgent);
  }

  private boolean needsTunnel(Port port, Url server) {
    return port.client() == Client.TOOL
        && !server.host().equals(Authority.PROBE)
        && handshakes.needsTunnel(server);
  }

  private void tunnel(ClientExchange exchange, Url server) {
    try {
      splice(
          exchange,
          server,
          HttpStatus.OK_200,
          HttpFields.EMPTY,
          origin.connect(server, exchange.port().client()));
    } catch (IOException e) {
      if (exchange.port().client() == Client.TOOL || sites.get().listed(server.host())) {
        LOG.info("No tunnel: {}", e.getMessage());
      }
      if (Failure.of(e).equals(Optional.of(Failure.ADDRESS_REFUSED))) {
        bypassed.leaveToBrowser(server.host(), Vetoes.Cause.PRIVATE_ADDRESS);
        exchange.sendDirect();
      } else {
        exchange.refuse(HttpStatus.BAD_GATEWAY_502, "Squirrel: " + e.getMessage());
      }
    }
  }

  private void splice(
      ClientExchange exchange, Url server, int status, HttpFields headers, Socket socket) {
    Splice splice = admit(exchange.endPoint(), exchange.port(), exchange.session(), server, socket);
    if (splice == null) {
      exchange.busy();
      return;
    }
    exchange.headers().add(headers);
    exchange.handOver(status, splice, splice::release);
  }

  /** For a client that has been told 200 already, and then turns out to need a tunnel. */
  private Connection spliceLate(EndPoint endPoint, Port port, ClientSession session, Url server)
      throws IOException {
    Splice splice = admit(endPoint, port, session, server, origin.connect(server, port.client()));
    if (splice == null) {
      throw new IOException("There are too many tunnels");
    }
    return splice;
  }

  private @Nullable Splice admit(
      EndPoint endPoint, Port port, ClientSession session, Url server, Socket socket) {
    if (!room.tryAcquire()) {
      IO.close(socket);
      return null;
    }
    port.begin();
    return new Splice(
        endPoint,
        port.getExecutor(),
        socket,
        bytes -> {
          port.sessions().tunnelled(bytes);
          session.tunnelled(server.host(), bytes);
        },
        () -> {
          room.release();
          port.end();
        });
  }
}
