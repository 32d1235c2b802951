package squirrel.agent.share;

import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Ascii;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import squirrel.agent.app.Agent;
import squirrel.agent.app.Groups;
import squirrel.agent.app.Status;
import squirrel.agent.config.Folders;
import squirrel.agent.config.SettingsFiles;
import squirrel.agent.control.ControlClient;
import squirrel.agent.http.Url;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.testing.ProxyClient;
import squirrel.agent.testing.TestCa;
import squirrel.agent.verify.Blocklist;
import squirrel.agent.verify.Fault;
import squirrel.protocol.id.NodeId;

/** A real agent in this process, with a clock that a test can move. */
final class TestNode implements AutoCloseable {
  private final Folders folders;
  private final AtomicReference<Duration> ahead = new AtomicReference<>(Duration.ZERO);
  private volatile InstantSource clock = InstantSource.system();
  private Agent agent;
  private ProxyClient client;

  TestNode(Path home, GroupCode code, String settings) throws IOException {
    folders = Folders.under(home).create();
    Files.writeString(folders.configFile(), settings);
    new Groups(folders, new SettingsFiles(folders).load()).join(code);
    start();
  }

  void start() throws IOException {
    agent =
        Agent.start(
                folders,
                Map.of("HOME", folders.home().toString()),
                false,
                () -> clock.instant().plus(ahead.get()))
            .orElseThrow();
    await().atMost(TestGroup.PATIENCE).until(() -> status().peerPort() != null);
    client =
        new ProxyClient(
            status().proxyPort(), "", TestCa.trusting(control("ca", Map.of()).get("pem").asText()));
  }

  JsonNode control(String type, Map<String, ?> fields) throws IOException {
    try (ControlClient control = ControlClient.connect(folders).orElseThrow()) {
      return control.call(type, fields);
    }
  }

  ProxyClient.Got get(Url url, String... headers) throws IOException {
    return client.get(url, headers);
  }

  ProxyClient client() {
    return client;
  }

  Status status() {
    return agent.status();
  }

  NodeId id() {
    return status().nodeId();
  }

  long objects() {
    return status().cache().objects();
  }

  long refused(Fault fault) {
    return status().refused().get(Ascii.toLowerCase(fault.name()));
  }

  List<NodeId> blocked() {
    return status().blocked().stream().map(Blocklist.Blocked::id).toList();
  }

  Folders folders() {
    return folders;
  }

  /** From now on, only {@link #advance} moves the clock. */
  void freeze() {
    clock = InstantSource.fixed(Instant.now());
  }

  void advance(Duration time) {
    ahead.updateAndGet(time::plus);
  }

  @Override
  public void close() {
    agent.close();
  }
}
