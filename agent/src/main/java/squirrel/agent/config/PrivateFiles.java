package squirrel.agent.config;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Objects;

/** Files and folders that only their owner can use. On Windows, the profile's own rules do that. */
public final class PrivateFiles {
  private PrivateFiles() {}

  /** Makes the folder if need be, and shuts others out of it. */
  public static Path folder(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      Files.createDirectories(folder);
    }
    if (folder.getFileSystem().supportedFileAttributeViews().contains("posix")) {
      var ownerOnly = PosixFilePermissions.fromString("rwx------");
      if (!ownerOnly.containsAll(Files.getPosixFilePermissions(folder))) {
        Files.setPosixFilePermissions(folder, ownerOnly);
      }
    }
    return folder;
  }

  /** Replaces a file's content in one step, so that a crash leaves the old or the new. */
  public static void replace(Path file, byte[] content) throws IOException {
    // People link their settings into a repository of dotfiles, so write through the link.
    Path target = Files.exists(file) ? file.toRealPath() : file.toAbsolutePath();
    Path folder = Files.createDirectories(Objects.requireNonNull(target.getParent()));
    Path draft = Files.createTempFile(folder, ".squirrel", ".tmp");
    try {
      Files.write(draft, content, StandardOpenOption.WRITE, StandardOpenOption.DSYNC);
      Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(draft);
    }
  }
}
