package squirrel.installer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Ascii;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.stream.Stream;

/**
 * A file that Squirrel alone writes, and what it should hold.
 *
 * @param role what it is, as in "the manifest for Chrome"
 */
record OwnFile(String role, Path path, String text, boolean executable) {
  Finding ensure(Receipt receipt) {
    String subject = Ascii.toUpperCase(role.substring(0, 1)) + role.substring(1);
    if (isCurrent()) {
      return new Finding.Fine(subject + " is in place.");
    }
    return new Finding.Change(
        subject + (Files.exists(path) ? " is out of date: " : " is missing: ") + path,
        "Write " + role + ", " + path,
        () -> {
          receipt.makeFolders(requireNonNull(path.getParent()));
          replace(path, text, executable);
        });
  }

  static Stream<Finding> removal(Path path) {
    return Files.exists(path, LinkOption.NOFOLLOW_LINKS)
        ? Stream.of(
            new Finding.Change(
                path + " exists.", "Delete " + path, () -> Files.deleteIfExists(path)))
        : Stream.empty();
  }

  /** A browser that reads the file meanwhile sees the old text or the new. */
  static void replace(Path path, String text, boolean executable) throws IOException {
    Path draft = Files.createTempFile(requireNonNull(path.getParent()), "squirrel", ".tmp");
    try {
      Files.writeString(draft, text);
      if (executable) {
        Files.setPosixFilePermissions(draft, PosixFilePermissions.fromString("rwx------"));
      }
      Files.move(draft, path, StandardCopyOption.ATOMIC_MOVE, StandardCopyOption.REPLACE_EXISTING);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  private boolean isCurrent() {
    byte[] wanted = text.getBytes(UTF_8);
    try {
      return Files.size(path) == wanted.length
          && Arrays.equals(Files.readAllBytes(path), wanted)
          && (!executable || Files.isExecutable(path));
    } catch (IOException unreadable) {
      return false;
    }
  }
}
