package squirrel.agent.logging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.config.LogLevel;

class LogsTest {
  private static final Logger OURS = LoggerFactory.getLogger(LogsTest.class);
  private static final Logger JETTYS = LoggerFactory.getLogger("org.eclipse.jetty.server.Response");

  @TempDir Path folder;

  @BeforeEach
  void beLoud() {
    Logs.setLevel(LogLevel.TRACE);
    Logs.toStderr(false);
  }

  @AfterEach
  void beQuiet() {
    Logs.setLevel(LogLevel.WARN);
    Logs.toStderr(true);
  }

  @Test
  void noSecretReachesTheLogWhoeverQuotesIt() throws IOException {
    try (Closeable log = Logs.toFile(folder.resolve("agent.log"))) {
      OURS.trace("Fetching {}", "https://me:SECRET@a.test/kept?token=SECRET");
      OURS.warn(
          "Failed", new IOException("outer", new IOException("Bad header Cookie: a=1; b=SECRET")));
      OURS.warn("Illegal character in Buffer@1[p=5]={GET /<<<SECRET>>>}");
      JETTYS.warn("writeError: {}", "SECRET");
      JETTYS.debug("SECRET");
    }
    assertThat(folder.resolve("agent.log"))
        .content(UTF_8)
        .contains("https://a.test/kept", "Bad header", "writeError")
        .doesNotContain("SECRET");
  }

  @Test
  void textFromOutsideCannotForgeALine() throws IOException {
    try (Closeable log = Logs.toFile(folder.resolve("agent.log"))) {
      OURS.info("Peer said {}", "hi\r\n2026-01-01 ERROR \u001b[2Jforged");
    }
    assertThat(Files.readAllLines(folder.resolve("agent.log")))
        .singleElement()
        .asString()
        .endsWith("hi  2026-01-01 ERROR  [2Jforged");
  }

  @ParameterizedTest
  @ValueSource(strings = {"plain", "Ana & Co (old) 100%d"})
  void theLogRotatesAndKeepsFourFiles(String home) throws IOException {
    Path logs = Files.createDirectory(folder.resolve(home));
    try (Closeable log = Logs.toFile(logs.resolve("agent.log"))) {
      for (int i = 0; i < 6_000; i++) {
        OURS.info("{}", "x".repeat(1_900));
      }
    }
    assertThat(logs.toFile().list())
        .containsExactlyInAnyOrder("agent.log", "agent.log.1", "agent.log.2", "agent.log.3");
    assertThat(logs.toFile().listFiles()).allMatch(file -> file.length() < 2_200_000);
  }
}
