package squirrel.agent.overlay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.awaitility.core.ThrowingRunnable;
import squirrel.agent.config.Settings;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.Member;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;
import squirrel.protocol.ring.Peer;

/** A real overlay on loopback, whose settings and service a test can change. */
final class TestNode implements AutoCloseable {
  /** So long that a busy machine never looks silent. */
  static final Duration AMPLE = Duration.ofSeconds(20);

  static final PeerService ECHO = (from, op, request, reply) -> reply.write(request);

  final Member member;
  final Overlay overlay;
  final List<String> events = new CopyOnWriteArrayList<>();
  volatile PeerService service = ECHO;
  volatile Duration clockOffset = Duration.ZERO;
  private volatile Settings settings;

  TestNode(Member member, String peersToml) throws IOException {
    this.member = member;
    settings = parse(peersToml);
    RingListener listener =
        new RingListener() {
          @Override
          public void joined(Peer peer) {
            events.add("joined " + peer.id());
          }

          @Override
          public void left(NodeId id) {
            events.add("left " + id);
          }
        };
    overlay =
        new Overlay(
            () -> settings,
            member,
            (from, op, request, reply) -> service.serve(from, op, request, reply),
            listener,
            () -> Instant.now().plus(clockOffset));
    overlay.start();
  }

  static TestNode start(GroupCode group, Peer... seeds) throws IOException {
    return new TestNode(Member.ephemeral(group), toml("127.0.0.1", false, seeds));
  }

  static String toml(String address, boolean mdns, Peer... seeds) {
    return "address = '%s'\nport = 0\nmdns = %s\npatience_ms = 10000\nseeds = [%s]\n"
        .formatted(
            address,
            mdns,
            Arrays.stream(seeds)
                .map(seed -> "'" + seed.address() + "'")
                .collect(Collectors.joining(",")));
  }

  static void eventually(ThrowingRunnable assertion) {
    await()
        .atMost(Duration.ofSeconds(60))
        .pollInterval(Duration.ofMillis(20))
        .untilAsserted(assertion);
  }

  static ObjectId keyAt(NodeId id) {
    return new ObjectId(id.hi(), id.lo());
  }

  Peer peer() {
    return overlay.self();
  }

  NodeId id() {
    return member.id();
  }

  void configure(String peersToml) throws IOException {
    settings = parse(peersToml);
  }

  byte[] call(Peer to, String op, byte[] request) throws IOException {
    try (InputStream reply = overlay.call(to, op, request, Budget.of(AMPLE))) {
      return reply.readAllBytes();
    }
  }

  void awaitPeers(TestNode... others) {
    eventually(
        () ->
            assertThat(overlay.live())
                .containsExactlyInAnyOrder(
                    Arrays.stream(others).map(TestNode::peer).toArray(Peer[]::new)));
  }

  @Override
  public void close() {
    overlay.close();
  }

  private static Settings parse(String peersToml) throws IOException {
    return Settings.parse("[peers]\n" + peersToml);
  }
}
