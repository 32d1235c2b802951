package squirrel.agent.verify;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import squirrel.protocol.id.NodeId;

class BlocklistTest {
  private static final NodeId ONE = new NodeId(0, 1);

  @TempDir Path folder;

  @Test
  void blocksOutlastARestartUntilTheyAreLifted() throws IOException {
    Path file = folder.resolve("blocked.json");
    new Blocklist(file).add(ONE, true);
    assertThat(Files.readString(file))
        .isEqualTo("{\"format\":1,\"blocked\":[{\"id\":\"" + ONE + "\",\"caught\":true}]}");
    assertThat(new Blocklist(file).remove(ONE)).isTrue();
    assertThat(new Blocklist(file).list()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "{\"format\":2,\"blocked\":7}|newer Squirrel",
        "{\"format\":1,\"blo|damaged",
        "[]|damaged",
        "null|damaged"
      })
  void aNewerOrDamagedListIsRefusedByName(String text, String cause) throws IOException {
    Path file = Files.writeString(folder.resolve("blocked.json"), text);
    assertThatIOException()
        .isThrownBy(() -> new Blocklist(file))
        .withMessageContainingAll("blocked.json", cause);
  }
}
