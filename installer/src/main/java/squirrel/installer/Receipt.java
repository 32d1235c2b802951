package squirrel.installer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.ImmutableMap;
import com.google.common.io.MoreFiles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * What installing has made, so that removal takes away that and nothing else. It is saved at each
 * change, so an installation that stopped halfway can be removed as exactly as a whole one.
 */
final class Receipt {
  private static final int VERSION = 1;
  private static final int MAX_BYTES = 1 << 20;
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Path file;
  private final Set<String> folders = new TreeSet<>();
  private final Map<String, String> databases = new TreeMap<>();
  private String launcher = "";

  private Receipt(Path file) {
    this.file = file;
  }

  /** A damaged receipt counts as empty, which at worst leaves some empty folders behind. */
  static Receipt in(Path folder) throws IOException {
    var receipt = new Receipt(folder.resolve("receipt.json"));
    JsonNode json;
    try (InputStream in = Files.newInputStream(receipt.file)) {
      json = JSON.readTree(new String(in.readNBytes(MAX_BYTES), UTF_8));
    } catch (NoSuchFileException | JsonProcessingException e) {
      return receipt;
    }
    if (json.path("version").asInt() > VERSION) {
      throw new IOException(
          receipt.file + " was written by a newer Squirrel. Use that one, or upgrade this one.");
    }
    receipt.launcher = json.path("launcher").asText();
    json.path("folders").forEach(made -> receipt.folders.add(made.asText()));
    json.path("databases")
        .properties()
        .forEach(made -> receipt.databases.put(made.getKey(), made.getValue().asText()));
    return receipt;
  }

  boolean exists() {
    return Files.exists(file);
  }

  /** The command that was installed, if it is still there. */
  Optional<Path> launcher() {
    return pathOf(launcher).filter(Files::isRegularFile);
  }

  void noteLauncher(Path path) throws IOException {
    launcher = path.toString();
    save();
  }

  /** Makes a folder and its parents, and notes those that were not there. */
  void makeFolders(Path folder) throws IOException {
    for (Path above = folder; above != null && Files.notExists(above); above = above.getParent()) {
      folders.add(above.toString());
    }
    save();
    Files.createDirectories(folder);
  }

  /** Whether we made this database, and nobody else has written to it since. */
  boolean isUntouched(Path database, String fingerprint) {
    return fingerprint.equals(databases.get(database.toString()));
  }

  void noteDatabase(Path database, String fingerprint) throws IOException {
    databases.put(database.toString(), fingerprint);
    save();
  }

  /** Deletes the receipt, and each folder that was made and is empty again. */
  void discard() throws IOException {
    Files.deleteIfExists(file);
    folders.add(requireNonNull(file.getParent()).toString());
    for (String name : new TreeSet<>(folders).descendingSet()) {
      Optional<Path> folder =
          pathOf(name).filter(path -> Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS));
      if (folder.isPresent() && MoreFiles.listFiles(folder.get()).isEmpty()) {
        Files.delete(folder.get());
      }
    }
  }

  void save() throws IOException {
    Files.createDirectories(requireNonNull(file.getParent()));
    var fields =
        ImmutableMap.of(
            "version", VERSION, "launcher", launcher, "folders", folders, "databases", databases);
    OwnFile.replace(file, JSON.writerWithDefaultPrettyPrinter().writeValueAsString(fields), false);
  }

  private Optional<Path> pathOf(String name) {
    try {
      return Optional.of(file.getFileSystem().getPath(name)).filter(Path::isAbsolute);
    } catch (InvalidPathException e) {
      return Optional.empty();
    }
  }
}
