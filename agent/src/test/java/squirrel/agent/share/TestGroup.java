package squirrel.agent.share;

import static org.awaitility.Awaitility.await;

import com.google.common.util.concurrent.Futures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;
import squirrel.agent.config.Folders;
import squirrel.agent.config.Settings;
import squirrel.agent.http.Url;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.GroupFile;
import squirrel.agent.keys.Member;
import squirrel.agent.testing.TestCa;
import squirrel.agent.testing.TestOrigin;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectKey;

/**
 * An origin and a group of real agents on loopback. Its host is a listed site, and {@link
 * #unlisted} gives another.
 */
final class TestGroup implements AutoCloseable {
  static final Duration PATIENCE = Duration.ofSeconds(60);
  static final String FRESH = "Cache-Control: max-age=600";
  static final String FROM_PEER = "squirrel; hit; detail=peer";
  static final String TRUSTING = "verify.mode = 'group'\nverify.rate = 0";

  private static final String UNLISTED = "plain.test";

  final TestOrigin origin = new TestOrigin();
  final GroupCode code;
  private final Path folder;
  private final List<TestNode> nodes = new ArrayList<>();
  private final List<Rogue> rogues = new ArrayList<>();
  private int named;

  TestGroup(Path folder) {
    this(folder, GroupCode.generate());
  }

  private TestGroup(Path folder, GroupCode code) {
    this.folder = folder;
    this.code = code;
  }

  /** A group whose first agent will be its founder. */
  static TestGroup founded(Path folder) throws IOException {
    Path keys = Folders.under(folder.resolve("agent0")).create().keys();
    return new TestGroup(folder, new GroupFile(keys).found(Member.nodeId(keys)));
  }

  /** Has the founder approve members, and waits until every agent knows. */
  void approve(NodeId... members) throws IOException {
    for (NodeId member : members) {
      nodes.get(0).control("peers.approve", Map.of("node", member));
    }
    int approved = nodes.get(0).status().members().approved();
    soon()
        .until(
            () -> nodes.stream().allMatch(node -> node.status().members().approved() == approved));
  }

  /**
   * Starts an agent, with lines of settings in dotted form, and waits until all know each other.
   */
  TestNode add(String... settings) throws IOException {
    TestNode node = outsider(code, settings);
    nodes.add(node);
    settle();
    return node;
  }

  /** An agent that is pointed at this group's members, whatever its code. The caller closes it. */
  TestNode outsider(GroupCode its, String... settings) throws IOException {
    return new TestNode(folder.resolve("agent" + named++), its, settings(settings));
  }

  Rogue addRogue() throws IOException {
    Rogue rogue = new Rogue(code, Settings.parse(settings()));
    rogues.add(rogue);
    settle();
    return rogue;
  }

  void remove(TestNode node) {
    nodes.remove(node);
    node.close();
    settle();
  }

  void remove(Rogue rogue) {
    rogues.remove(rogue);
    rogue.close();
    settle();
  }

  void restart(TestNode node) throws IOException {
    Files.writeString(
        node.folders().configFile(),
        Files.readString(node.folders().configFile()).replaceFirst("peers.seeds = .*", seeds()));
    node.start();
    nodes.add(node);
    settle();
  }

  /** A new HTTPS URL whose home is {@code home}, ending in {@code suffix}. */
  Url homedAt(NodeId home, String suffix) {
    return homedAt(home, number -> origin.https("/" + number + suffix));
  }

  Url homedAt(NodeId home, IntFunction<Url> urls) {
    return listedAt(home, Url::key, urls);
  }

  /** A new URL whose home, under the key that {@code naming} gives it, is {@code home}. */
  Url listedAt(NodeId home, Function<Url, ObjectKey> naming, IntFunction<Url> urls) {
    List<NodeId> all =
        Stream.concat(nodes.stream().map(TestNode::id), rogues.stream().map(Rogue::id)).toList();
    while (true) {
      Url url = urls.apply(named++);
      if (Collections.min(all, naming.apply(url).id()::compareDistance).equals(home)) {
        return url;
      }
    }
  }

  Url unlisted(String target) {
    return new Url("http", UNLISTED, origin.http("/").port(), target);
  }

  /** The GETs of a URL's target that the origin has seen. */
  List<TestOrigin.Seen> gets(Url url) {
    return origin.requests().stream()
        .filter(seen -> seen.method().equals("GET") && seen.target().equals(url.target()))
        .toList();
  }

  /** Moves every agent's clock on. */
  void advance(Duration time) {
    nodes.forEach(node -> node.advance(time));
  }

  static byte[] bytes(int length, long seed) {
    byte[] bytes = new byte[length];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }

  static ConditionFactory soon() {
    return await().atMost(PATIENCE).pollInterval(Duration.ofMillis(20));
  }

  /** Runs the calls at the same time. */
  static <T> List<T> together(List<Callable<T>> calls) throws InterruptedException {
    ExecutorService pool = Executors.newCachedThreadPool();
    try {
      return pool.invokeAll(calls).stream().map(Futures::getUnchecked).toList();
    } finally {
      pool.shutdownNow();
    }
  }

  @Override
  public void close() throws InterruptedException {
    rogues.forEach(Rogue::close);
    together(nodes.stream().map(node -> Executors.callable(node::close)).toList());
    origin.close();
  }

  private void settle() {
    int others = nodes.size() + rogues.size() - 1;
    soon()
        .until(
            () ->
                nodes.stream().allMatch(node -> node.status().leafSet().size() == others)
                    && rogues.stream().allMatch(rogue -> rogue.neighbours() == others));
  }

  private String settings(String... more) {
    String given = String.join("\n", more);
    return """
        proxy.port = 0
        proxy.auth = false
        cache.reserve = "0"
        sites.add = ["%1$s"]
        peers.address = "127.0.0.1"
        peers.port = 0
        peers.mdns = false
        %6$s
        origin.private_networks = ["127.0.0.0/8"]
        origin.resolve = {"%1$s" = "127.0.0.1", "%2$s" = "127.0.0.1"}
        origin.ca_file = '%3$s'
        %4$s
        %5$s
        """
        .formatted(
            TestOrigin.HOST,
            UNLISTED,
            TestCa.shared().pemFile(),
            seeds(),
            given,
            given.contains("patience_ms") ? "" : "peers.patience_ms = 5000");
  }

  private String seeds() {
    return nodes.stream()
        .map(node -> "'127.0.0.1:" + node.status().peerPort() + "'")
        .collect(Collectors.joining(", ", "peers.seeds = [", "]"));
  }
}
