package squirrel.agent.keys;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KeyFilesTest {
  @TempDir Path home;

  @Test
  void aGroupIsRememberedUntilItIsReplacedOrLeft() throws IOException {
    var file = new GroupFile(home);
    GroupCode second = GroupCode.generate();
    assertThat(file.read()).isEmpty();
    file.save(GroupCode.generate());
    file.save(second);
    assertThat(new GroupFile(home).read()).contains(second);
    assertThat(file.leave()).isTrue();
    assertThat(file.leave()).isFalse();
    assertThat(file.read()).isEmpty();
  }

  @Test
  void onlyTheOwnerCanReadAnyKey() throws IOException {
    Path keys = home.resolve("keys");
    new GroupFile(keys).save(GroupCode.generate());
    Secret.open(keys);
    Member.nodeId(keys);
    Authority.open(keys, Authority.Use.BROWSERS, List.of());
    try (var files = Files.walk(keys)) {
      assertThat(files.filter(file -> !file.endsWith("lock")).toList())
          .hasSize(5)
          .allSatisfy(
              file ->
                  assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                      .endsWith("------"));
    }
  }

  @Test
  void aFileFromANewerReleaseIsRefusedAndKept() throws IOException {
    Path file = Files.writeString(home.resolve("proxy"), "squirrel-proxy 2\nvalue x\n");
    assertThatThrownBy(() -> Secret.open(home)).hasMessageContaining("newer Squirrel");
    assertThat(file).hasContent("squirrel-proxy 2\nvalue x\n");
  }

  @Test
  void theProxyAdmitsOnlyItsOwnLastingPassword() throws IOException {
    Secret secret = Secret.open(home);
    assertThat(Secret.open(home).admits(secret.header())).isTrue();
    assertThat(secret.admits(secret.header().replace("Basic ", "basic  "))).isTrue();
    assertThat(secret.admits(Secret.open(home.resolve("other")).header())).isFalse();
    assertThat(secret.admits("Basic ")).isFalse();
    assertThat(secret.admits(null)).isFalse();
    assertThat(secret.toString()).doesNotContain(secret.password());
  }

  @Test
  void thoseWhoStartTogetherGetOneKey() {
    assertThat(
            IntStream.range(0, 8)
                .parallel()
                .mapToObj(
                    i ->
                        org.junit.jupiter.api.Assertions.assertDoesNotThrow(
                            () -> Member.nodeId(home)))
                .distinct())
        .hasSize(1);
  }

  @Property(seed = "2", tries = 100)
  void aDamagedFileIsNamedWithItsRemedy(@ForAll String junk, @ForAll boolean stamped)
      throws IOException {
    try (var disk = com.google.common.jimfs.Jimfs.newFileSystem()) {
      Path keys = Files.createDirectory(disk.getPath("keys"));
      String text = stamped ? "squirrel-ca 1\nnames a\nkey " + junk + "\ncertificate AA==" : junk;
      Files.write(keys.resolve("ca"), text.getBytes(StandardCharsets.UTF_8));
      assertThatThrownBy(() -> Authority.read(keys, Authority.Use.BROWSERS))
          .isInstanceOf(IOException.class)
          .hasMessageContaining("is damaged. Delete it");
    }
  }
}
