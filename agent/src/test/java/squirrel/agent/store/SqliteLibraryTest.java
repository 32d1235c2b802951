package squirrel.agent.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SqliteLibraryTest {
  @Test
  void isUnpackedOnceAndReplacesOlderVersions(@TempDir Path parent) throws IOException {
    Files.writeString(
        Files.createDirectory(parent.resolve("sqlite-1.0")).resolve("library"), "old");
    SqliteLibrary.unpack(parent);
    Path library = Iterables.getOnlyElement(Fixtures.filesUnder(parent));
    assertThat(Files.size(library)).isGreaterThan(500_000);

    Files.setLastModifiedTime(library, FileTime.fromMillis(0));
    assertThat(SqliteLibrary.unpack(parent)).isEqualTo(library.getParent());
    assertThat(Files.getLastModifiedTime(library).toMillis()).isZero();
  }
}
