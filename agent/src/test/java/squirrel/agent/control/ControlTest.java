package squirrel.agent.control;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import squirrel.agent.config.Folders;
import squirrel.agent.config.Sizes;
import squirrel.protocol.nativemsg.Frames;

class ControlTest {
  @TempDir Path root;
  private final CompletableFuture<String> slowAnswer = new CompletableFuture<>();
  private final Map<String, ControlHandler> handlers =
      Map.of(
          "echo", request -> request.text("text"),
          "slow", request -> slowAnswer.join(),
          "huge", request -> "x".repeat(Frames.MAX_BYTES),
          "size", request -> Sizes.parse(request.text("text")));
  private Folders folders;
  private ControlServer server;

  @BeforeEach
  void listen() throws IOException {
    folders = Folders.under(root).create();
    server = new ControlServer(folders).start(handlers);
  }

  @AfterEach
  void stop() throws IOException {
    server.close();
  }

  @ParameterizedTest
  @CsvSource({
    "nonsense,UNKNOWN_TYPE,no request \"nonsense\"",
    "size,INVALID,is not a size",
    "huge,FAILED,over 1 MB"
  })
  void aRefusalNamesItsCauseAndTheConnectionGoesOn(
      String type, ControlException.Code code, String cause) throws IOException {
    try (ControlClient client = ControlClient.connect(folders).orElseThrow()) {
      assertThatThrownBy(() -> client.call(type, Map.of("text", "much")))
          .hasMessageContaining(cause)
          .hasFieldOrPropertyWithValue("code", code);
      assertThat(client.call("echo", Map.of("text", "María")).asText()).isEqualTo("María");
    }
  }

  @Test
  void aSlowRequestDoesNotHoldUpTheNext() throws IOException {
    try (SocketChannel raw = SocketFolder.connect(folders).orElseThrow()) {
      send(raw, "{\"id\":1,\"type\":\"slow\"}");
      send(raw, "{\"id\":2,\"type\":\"echo\",\"text\":\"a\",\"from_a_newer_release\":[]}");
      assertThat(receive(raw)).isEqualTo("{\"id\":2,\"ok\":true,\"result\":\"a\"}");
      slowAnswer.complete("b");
      assertThat(receive(raw)).isEqualTo("{\"id\":1,\"ok\":true,\"result\":\"b\"}");
    }
  }

  @Test
  void everyMalformedMessageIsRefusedAsInvalid() throws IOException {
    var random = new Random(5);
    List<String> messages =
        new ArrayList<>(List.of("", "null", "[]", "{}", "{\"type\":7}", "[".repeat(9_999)));
    for (int i = 0; i < 300; i++) {
      var damaged = new StringBuilder("{\"id\":1,\"type\":\"size\",\"text\":[\"\\u0041\"]}");
      damaged.setCharAt(
          List.of(0, 1, 5, 7, 14, 21, 28, 30, 38, 39).get(i % 10), (char) random.nextInt(256));
      messages.add(damaged.toString());
    }
    try (SocketChannel raw = SocketFolder.connect(folders).orElseThrow()) {
      for (String message : messages) {
        send(raw, message);
        assertThat(receive(raw)).contains("\"code\":\"invalid\"");
      }
    }
  }

  @Test
  void bytesThatAreNoFrameEndOnlyTheirOwnConnection() throws IOException {
    try (SocketChannel raw = SocketFolder.connect(folders).orElseThrow();
        ControlClient other = ControlClient.connect(folders).orElseThrow()) {
      raw.write(UTF_8.encode("GET "));
      assertThat(receive(raw)).contains("\"event\":\"fatal\"", "over the limit");
      assertThat(Frames.read(raw)).isEmpty();
      assertThat(other.call("echo", Map.of("text", "up")).asText()).isEqualTo("up");
    }
  }

  @Test
  void aCommandGivesUpOnAFrozenAgent() throws IOException {
    try (ControlClient client = ControlClient.connect(folders).orElseThrow()) {
      assertThatThrownBy(() -> client.call("slow", Map.of(), Duration.ofMillis(20)))
          .hasMessageContaining("did not answer");
    }
    slowAnswer.complete("late");
  }

  @Test
  void aHomeTooLongForASocketGetsAPrivateOneElsewhere() throws IOException {
    Folders deep = Folders.under(root.resolve("long".repeat(40))).create();
    try (var listening = new ControlServer(deep).start(handlers);
        ControlClient client = ControlClient.connect(deep).orElseThrow()) {
      assertThat(client.call("echo", Map.of("text", "far")).asText()).isEqualTo("far");
      assertThat(Files.getPosixFilePermissions(deep.socket().getParent()))
          .isEqualTo(PosixFilePermissions.fromString("rwx------"));
    }
    Files.delete(deep.socket().getParent());
  }

  @Test
  void aSocketLeftByAKilledAgentIsNoAgentAndIsReplaced() throws IOException {
    server.close();
    ServerSocketChannel.open(StandardProtocolFamily.UNIX)
        .bind(UnixDomainSocketAddress.of(folders.socket()))
        .close();
    assertThat(ControlClient.connect(folders)).isEmpty();
    server = new ControlServer(folders).start(handlers);
    try (ControlClient client = ControlClient.connect(folders).orElseThrow()) {
      assertThat(client.call("echo", Map.of("text", "new")).asText()).isEqualTo("new");
    }
  }

  @Test
  void onlyOneAgentHoldsTheLockAtATime() throws IOException {
    try (AgentLock first = AgentLock.acquire(folders).orElseThrow()) {
      assertThat(AgentLock.acquire(folders)).isEmpty();
    }
    AgentLock.acquire(folders).orElseThrow().close();
  }

  private static void send(SocketChannel channel, String message) throws IOException {
    Frames.write(channel, message.getBytes(ISO_8859_1));
  }

  private static String receive(SocketChannel channel) throws IOException {
    return new String(Frames.read(channel).orElseThrow(), UTF_8);
  }
}
