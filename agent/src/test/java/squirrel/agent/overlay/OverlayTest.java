package squirrel.agent.overlay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static squirrel.agent.overlay.TestNode.AMPLE;
import static squirrel.agent.overlay.TestNode.eventually;
import static squirrel.agent.overlay.TestNode.keyAt;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.Member;
import squirrel.protocol.id.ObjectId;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.sim.ConvergedRing;

/** Rings of real members on loopback. */
@Timeout(180)
class OverlayTest {
  private final GroupCode group = GroupCode.generate();
  private final List<TestNode> nodes = new ArrayList<>();
  private final Set<Thread> before = Thread.getAllStackTraces().keySet();

  @AfterEach
  void stop() {
    nodes.parallelStream().forEach(TestNode::close);
  }

  @Test
  void inARingLargerThanALeafSetEveryMemberFindsTheSameHomeAndThenInOneHop() throws IOException {
    Peer seed = start().peer();
    for (int i = 0; i < 19; i++) {
      start(seed);
    }
    ConvergedRing ideal = new ConvergedRing(nodes.stream().map(TestNode::peer).toList());
    eventually(
        () ->
            assertThat(nodes)
                .allSatisfy(
                    node ->
                        assertThat(node.overlay.leafSet())
                            .isEqualTo(ideal.view(node.id()).leaves().members())));
    Random random = new Random(1);
    for (int i = 0; i < 20; i++) {
      ObjectId key = new ObjectId(random.nextLong(), random.nextLong());
      for (TestNode node : nodes) {
        Route route = node.overlay.locate(key, Budget.of(AMPLE));
        assertThat(route.home())
            .as("%s by %s from %s", key, route.path(), node.overlay.status())
            .isEqualTo(ideal.home(key));
        Route again = node.overlay.locate(key, Budget.of(Duration.ZERO));
        assertThat(again.home()).as("without asking anybody").isEqualTo(ideal.home(key));
        assertThat(again.path()).hasSizeLessThanOrEqualTo(1);
        assertThat(node.overlay.isHome(key)).isEqualTo(ideal.home(key).equals(node.peer()));
      }
    }
  }

  @Test
  void aMemberThatLeavesIsOutOfEveryViewWhenItHasClosed() throws IOException {
    TestNode first = start();
    TestNode leaver = start(first.peer());
    first.awaitPeers(leaver);
    leaver.awaitPeers(first);
    assertThat(first.overlay.roundTrip(leaver.id()))
        .hasValueSatisfying(time -> assertThat(time).isPositive());
    leaver.close();
    eventually(
        () ->
            assertThat(first.events)
                .containsExactly("joined " + leaver.id(), "left " + leaver.id()));
    assertThat(first.overlay.isHome(keyAt(leaver.id()))).isTrue();
    assertThat(first.overlay.status().unreachable()).isEmpty();
  }

  @Test
  void aSilentPeerIsLeftAloneUntilItAnswersAProbe() throws IOException {
    TestNode sleeper = start();
    TestNode caller = start();
    try (Valve valve = new Valve(sleeper.peer())) {
      valve.freeze();
      assertThatThrownBy(
              () ->
                  caller.overlay.call(
                      valve.peer(), "echo", new byte[0], Budget.of(Duration.ofMillis(100))))
          .hasMessageContaining("was silent");
      Budget next = Budget.of(AMPLE);
      assertThatThrownBy(() -> caller.overlay.call(valve.peer(), "echo", new byte[0], next))
          .isInstanceOf(PeerSilentException.class);
      assertThat(next.remaining()).isEqualTo(AMPLE);
      valve.thaw();
      eventually(
          () ->
              assertThat(caller.overlay.live()).extracting(Peer::id).containsExactly(sleeper.id()));
      assertThat(caller.call(valve.peer(), "echo", new byte[] {1})).containsExactly(1);
    }
  }

  @Test
  void aMemberWhoseAddressChangesIsFoundAgainAndLeaksNoThreads() throws IOException {
    TestNode desk = start();
    TestNode laptop = start(desk.peer());
    desk.awaitPeers(laptop);
    int port = laptop.peer().port();
    laptop.configure(TestNode.toml("127.0.0.2", false));
    eventually(
        () ->
            assertThat(desk.overlay.live())
                .containsExactly(new Peer(laptop.id(), "127.0.0.2", port)));
    assertThat(desk.call(laptop.peer(), "echo", new byte[] {1})).containsExactly(1);
    nodes.forEach(TestNode::close);
    eventually(() -> assertThat(threads("peer-|ring")).isEmpty());
  }

  @Test
  void membersFindEachOtherByMdnsAloneAndAgainAfterSleep() throws IOException {
    TestNode first = announce(group);
    TestNode stranger = announce(GroupCode.generate());
    TestNode second = announce(group);
    first.awaitPeers(second);
    second.awaitPeers(first);
    List<Thread> listeners =
        Thread.getAllStackTraces().keySet().stream()
            .filter(thread -> thread.getName().matches("SocketListener.*" + first.id() + ".*"))
            .toList();
    assertThat(listeners).hasSize(1);

    second.close();
    first.clockOffset = Duration.ofHours(8);
    eventually(
        () -> assertThat(listeners).as("mDNS starts afresh on waking").noneMatch(Thread::isAlive));
    TestNode third = announce(group);
    first.awaitPeers(third);
    assertThat(stranger.overlay.status())
        .satisfies(
            status -> {
              assertThat(status.peers()).isEmpty();
              assertThat(status.unreachable()).isEmpty();
            });
    nodes.forEach(TestNode::close);
    eventually(() -> assertThat(threads("JmDNS|SocketListener|mdns")).isEmpty());
  }

  @Test
  void aTakenPortMeansAnotherPort() throws IOException {
    TestNode first = start();
    TestNode second =
        add(
            group,
            "address = '127.0.0.1'\nmdns = false\nport = "
                + first.peer().port()
                + "\nseeds = ['"
                + first.peer().address()
                + "']");
    assertThat(second.peer().port()).isNotEqualTo(first.peer().port());
    first.awaitPeers(second);
  }

  @Test
  void anAddressThatTheMachineLacksIsReportedAndTheAgentStaysUp() throws IOException {
    // A documentation address, which is only ever bound here and never called.
    OverlayStatus status = add(group, TestNode.toml("2001:db8::1", true)).overlay.status();
    assertThat(status.problem()).contains("2001:db8::1", "peers.address");
    assertThat(status.addresses()).containsExactly("127.0.0.1");
  }

  @Test
  void aSeedThatStartsLateIsFound() throws IOException {
    TestNode early = start();
    Peer seed = early.peer();
    early.close();
    TestNode waiting = start(seed);
    eventually(
        () ->
            assertThat(waiting.overlay.status().problem())
                .contains(seed.address(), "refuses the connection"));
    waiting.awaitPeers(add(group, "address = '127.0.0.1'\nmdns = false\nport = " + seed.port()));
    assertThat(waiting.overlay.status().problem()).isNull();
  }

  private TestNode start(Peer... seeds) throws IOException {
    return add(group, TestNode.toml("127.0.0.1", false, seeds));
  }

  private TestNode announce(GroupCode code) throws IOException {
    return add(code, TestNode.toml("127.0.0.1", true));
  }

  private TestNode add(GroupCode code, String toml) throws IOException {
    TestNode node = new TestNode(Member.ephemeral(code), toml);
    nodes.add(node);
    return node;
  }

  private List<String> threads(String prefixes) {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> !before.contains(thread))
        .map(Thread::getName)
        .filter(name -> name.matches("(" + prefixes + ").*"))
        .toList();
  }
}
