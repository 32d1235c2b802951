package squirrel.installer;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.MoreFiles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Finds the profiles that belong to one of Firefox's folders. */
final class FirefoxProfiles {
  private static final int MAX_BYTES = 1 << 20;

  private FirefoxProfiles() {}

  /** The profiles inside {@code folder}. Those made in Firefox's newer manager are in no list. */
  static List<Path> inside(Path folder) throws IOException {
    return MoreFiles.listFiles(folder).stream()
        .filter(
            child -> Stream.of("cert9.db", "prefs.js").map(child::resolve).anyMatch(Files::exists))
        .sorted()
        .toList();
  }

  /** The profiles that a {@code profiles.ini} names, and that exist. They may be anywhere. */
  static List<Path> listedIn(Path ini) throws IOException {
    try (InputStream in = Files.newInputStream(ini)) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length > MAX_BYTES) {
        throw new IOException("it is larger than 1 MB");
      }
      return parse(decode(bytes)).stream()
          .map(path -> ini.resolveSibling(path).normalize())
          .filter(Files::isDirectory)
          .toList();
    } catch (NoSuchFileException e) {
      return List.of();
    } catch (InvalidPathException e) {
      throw new IOException("it names an impossible path", e);
    }
  }

  private static String decode(byte[] bytes) {
    boolean wide = bytes.length > 1 && (bytes[0] & 0xfe) == 0xfe && (bytes[1] & 0xfe) == 0xfe;
    return new String(bytes, wide ? StandardCharsets.UTF_16 : UTF_8).replace("\ufeff", "");
  }

  private static List<String> parse(String text) throws IOException {
    List<String> paths = new ArrayList<>();
    String section = "";
    int number = 0;
    for (String line : text.lines().map(String::strip).toList()) {
      number++;
      int equals = line.indexOf('=');
      if (line.isEmpty() || line.startsWith(";") || line.startsWith("#")) {
        continue;
      }
      if (line.startsWith("[") && line.endsWith("]")) {
        section = line;
      } else if (equals < 1 || section.isEmpty()) {
        throw new IOException("line " + number + " is neither a [section] nor a name=value in one");
      } else if (section.startsWith("[Profile")
          && line.substring(0, equals).strip().equals("Path")) {
        paths.add(line.substring(equals + 1).strip());
      }
    }
    paths.removeIf(String::isEmpty);
    return paths;
  }
}
