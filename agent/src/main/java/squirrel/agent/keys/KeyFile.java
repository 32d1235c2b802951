package squirrel.agent.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import squirrel.agent.config.PrivateFiles;

/**
 * A small file that only its owner can read, replaced whole or not at all.
 *
 * <p>The first line is {@code squirrel-KIND VERSION}; each other line is a name, a space and a
 * value. Unknown names are ignored.
 *
 * @param remedy what the user should do if the file is damaged
 */
record KeyFile(Path path, String kind, String remedy) {
  private static final int VERSION = 1;
  private static final int MAX_BYTES = 4 << 20;

  /** File locks belong to the process, so its threads take turns first. */
  private static final Object TURN = new Object();

  /** Work on files. */
  interface Work<T> {
    T run() throws IOException;
  }

  /** Builds a value from a file's fields, or throws if they make no sense. */
  interface Decoder<T> {
    T decode(Fields fields) throws GeneralSecurityException;
  }

  /** The named values of one file. */
  record Fields(Map<String, String> values) {
    String text(String name) {
      String value = values.get(name);
      if (value == null) {
        throw new IllegalArgumentException("no field " + name);
      }
      return value;
    }

    byte[] bytes(String name) {
      return Base64.getDecoder().decode(text(name));
    }
  }

  static String encode(byte[] bytes) {
    return Base64.getEncoder().encodeToString(bytes);
  }

  <T> Optional<T> read(Decoder<T> decoder) throws IOException {
    String text;
    try (InputStream in = Files.newInputStream(path)) {
      text = new String(in.readNBytes(MAX_BYTES), UTF_8);
    } catch (NoSuchFileException e) {
      return Optional.empty();
    }
    try {
      return Optional.of(decoder.decode(parse(text)));
    } catch (IllegalArgumentException | GeneralSecurityException e) {
      // Without the cause: it could quote a secret.
      throw new IOException(path + " is damaged. " + remedy);
    }
  }

  private Fields parse(String text) throws IOException {
    Map<String, String> values = new HashMap<>();
    for (String line : text.lines().toList()) {
      int space = line.indexOf(' ');
      if (space > 0) {
        values.put(line.substring(0, space), line.substring(space + 1).strip());
      }
    }
    var fields = new Fields(values);
    if (Integer.parseInt(fields.text("squirrel-" + kind)) > VERSION) {
      throw new IOException(path + " was written by a newer Squirrel. Upgrade this one to use it.");
    }
    return fields;
  }

  void write(Map<String, String> fields) throws IOException {
    var text = new StringBuilder("squirrel-" + kind + " " + VERSION + "\n");
    new TreeMap<>(fields).forEach((name, value) -> text.append(name + " " + value + "\n"));
    makeFolder();
    PrivateFiles.replace(path, text.toString().getBytes(UTF_8));
  }

  /** The random bytes that this file holds, drawn on first use. */
  byte[] randomBytes(int length) throws IOException {
    return locked(
        () -> {
          Optional<byte[]> kept = read(fields -> exactly(length, fields.bytes("value")));
          if (kept.isPresent()) {
            return kept.get();
          }
          byte[] fresh = new byte[length];
          new SecureRandom().nextBytes(fresh);
          write(Map.of("value", encode(fresh)));
          return fresh;
        });
  }

  /** Runs {@code work} alone, so that a command and a starting agent never both make a key. */
  <T> T locked(Work<T> work) throws IOException {
    synchronized (TURN) {
      Path lock = makeFolder().resolve("lock");
      try (FileChannel channel =
          FileChannel.open(lock, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
        channel.lock();
        return work.run();
      }
    }
  }

  private static byte[] exactly(int length, byte[] bytes) {
    if (bytes.length != length) {
      throw new IllegalArgumentException("wrong length");
    }
    return bytes;
  }

  private Path makeFolder() throws IOException {
    return PrivateFiles.folder(Objects.requireNonNull(path.toAbsolutePath().getParent()));
  }
}
