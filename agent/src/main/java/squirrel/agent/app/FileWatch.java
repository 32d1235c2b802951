package squirrel.agent.app;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Notices that files have changed, by looking. That is as cheap as a watch for a few files, and
 * also sees through links and into folders that do not exist yet.
 */
final class FileWatch {
  private final List<Path> files;
  private List<?> seen;
  private List<?> reported;

  FileWatch(Path... files) {
    this.files = List.of(files);
    this.seen = look();
    this.reported = seen;
  }

  /**
   * Whether the files have changed and then stayed as they are for one more look. While an editor
   * saves, a file is empty or missing for a moment, and that must not pass for the default
   * settings.
   */
  synchronized boolean changed() {
    List<?> previous = seen;
    seen = look();
    if (!seen.equals(previous) || seen.equals(reported)) {
      return false;
    }
    reported = seen;
    return true;
  }

  synchronized boolean isChanging() {
    return !seen.equals(reported);
  }

  /** This runs all day, but too seldom to be compiled, so it formats nothing and throws little. */
  private List<?> look() {
    List<Object> stamps = new ArrayList<>();
    for (Path file : files) {
      stamps.add(file.toFile().exists() ? stamp(file) : List.of());
    }
    return stamps;
  }

  private static List<?> stamp(Path file) {
    try {
      BasicFileAttributes now = Files.readAttributes(file, BasicFileAttributes.class);
      return Arrays.asList(now.fileKey(), now.size(), now.lastModifiedTime());
    } catch (IOException absent) {
      return List.of();
    }
  }
}
