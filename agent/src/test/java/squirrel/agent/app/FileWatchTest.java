package squirrel.agent.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileWatchTest {
  @Test
  void aFileThatIsBeingSavedIsReportedOnlyOnceItIsWhole(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("config.toml"), "old");
    var watch = new FileWatch(file);
    assertThat(watch.changed()).isFalse();

    Files.delete(file);
    assertThat(watch.changed()).isFalse();
    assertThat(watch.isChanging()).isTrue();
    Files.writeString(file, "");
    assertThat(watch.changed()).isFalse();
    Files.writeString(file, "whole");
    assertThat(List.of(watch.changed(), watch.changed(), watch.changed()))
        .containsExactly(false, true, false);
    assertThat(watch.isChanging()).isFalse();
  }
}
