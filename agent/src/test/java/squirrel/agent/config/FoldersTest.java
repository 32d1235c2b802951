package squirrel.agent.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FoldersTest {
  @Test
  void linuxFollowsHomeAndTheXdgVariablesThatAreAbsolute() {
    Folders folders =
        Folders.of(
            Map.of("HOME", "/h", "XDG_CACHE_HOME", "/c", "XDG_CONFIG_HOME", "relative"), "Linux");
    assertThat(folders.configFile()).hasToString("/h/.config/squirrel/config.toml");
    assertThat(folders.cache()).hasToString("/c/squirrel");
    assertThat(folders.keys()).hasToString("/h/.local/state/squirrel/keys");
  }

  @Test
  void macOsAndWindowsUseTheirOwnPlaces() {
    assertThat(Folders.of(Map.of("HOME", "/h"), "Mac OS X").cache())
        .hasToString("/h/Library/Caches/Squirrel");
    assertThat(Folders.of(Map.of("LOCALAPPDATA", "/l"), "Windows 11").configFile())
        .hasToString("/l/Squirrel/config.toml");
  }

  @Test
  void squirrelHomeHoldsEverything() {
    Folders folders =
        Folders.of(Map.of("HOME", "/h", "SQUIRREL_HOME", "/s", "XDG_CACHE_HOME", "/c"), "Linux");
    assertThat(
            List.of(
                folders.configFile(),
                folders.cache(),
                folders.keys(),
                folders.state(),
                folders.logFile(),
                folders.socket()))
        .allMatch(path -> path.startsWith("/s"));
  }

  @Test
  void foldersThatOthersCouldReadAreShut(@TempDir Path root) throws IOException {
    Folders folders = Folders.under(root);
    Files.setPosixFilePermissions(
        Files.createDirectory(folders.run()), PosixFilePermissions.fromString("rwxrwxrwx"));
    folders.create();
    for (Path folder : List.of(folders.keys(), folders.state(), folders.logs(), folders.run())) {
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(folder)))
          .isEqualTo("rwx------");
    }
  }
}
