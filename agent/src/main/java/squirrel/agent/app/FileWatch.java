package squirrel.agent.app;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;

/**
 * Notices that files have changed, by looking. That is as cheap as a watch for three files, and
 * also sees through links and into folders that do not exist yet.
 */
final class FileWatch {
  private final List<Path> files;
  private List<String> seen;

  FileWatch(Path... files) {
    this.files = List.of(files);
    this.seen = look();
  }

  /** Whether any file has changed since the last call. */
  synchronized boolean changed() {
    List<String> before = seen;
    seen = look();
    return !seen.equals(before);
  }

  private List<String> look() {
    return files.stream().map(FileWatch::stamp).toList();
  }

  private static String stamp(Path file) {
    try {
      BasicFileAttributes now = Files.readAttributes(file, BasicFileAttributes.class);
      return now.fileKey() + " " + now.size() + " " + now.lastModifiedTime();
    } catch (IOException absent) {
      return "";
    }
  }
}
