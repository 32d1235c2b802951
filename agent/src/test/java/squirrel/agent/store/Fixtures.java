package squirrel.agent.store;

import com.google.common.collect.Iterables;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.assertj.core.api.Assertions;
import org.eclipse.jetty.http.HttpFields;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Body;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Url;
import squirrel.protocol.id.ObjectKey;

/** Heads, bodies and stores for the store's tests. */
final class Fixtures {
  static final int KB = 1024;
  static final int MB = 1024 * KB;
  static final Limits ROOMY = new Limits(64 * MB, 8 * MB, 0);
  static final Limits NO_MEMORY = new Limits(64 * MB, 0, 0);

  private Fixtures() {}

  static Store open(Path folder, Limits limits, Disk disk) {
    return new Store(folder, () -> limits, disk, Duration.ZERO, Duration.ofMinutes(1));
  }

  static Store open(Path folder, Limits limits) {
    return open(folder, limits, new FaultyDisk());
  }

  static ObjectKey key(String name) {
    return head(name).key();
  }

  static Head head(String name) {
    return head(name, "", 0);
  }

  static Head head(String name, String variant, long second) {
    Url url = Url.parse("https://cdn.test/" + name);
    HttpFields headers =
        HttpFields.build().add("Cache-Control", "max-age=60").add("X-Name", name).asImmutable();
    return new Head(
        url.key(),
        url,
        variant,
        200,
        headers,
        Instant.ofEpochSecond(second),
        Duration.ofMillis(1500),
        Provenance.LOCAL);
  }

  static byte[] bytes(int length, long seed) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  static Write begin(Store store, Head head, Body source) throws IOException {
    return store.begin(head, source, head::provenance);
  }

  static Entry put(Store store, Head head, byte[] body) throws IOException {
    try (Write write = begin(store, head, Bodies.of(body))) {
      return write.done().join();
    }
  }

  static byte[] read(Body body) throws IOException {
    return Bodies.readAll(body, 64 * MB);
  }

  static byte[] get(Store store, String name) throws IOException {
    return read(store.open(Iterables.getOnlyElement(store.lookup(key(name)))));
  }

  /** Why the write was not stored, once that is known. */
  static Refusal refusal(Write write) {
    return ((NotStoredException) Assertions.catchThrowable(write.done()::join).getCause())
        .refusal();
  }

  static Path fileOf(Path folder, Entry entry) {
    String name = entry.digest().toString();
    return folder.resolve("bodies").resolve(name.substring(0, 2)).resolve(name);
  }

  static List<Path> filesUnder(Path folder) throws IOException {
    if (!Files.exists(folder)) {
      return List.of();
    }
    try (Stream<Path> all = Files.walk(folder)) {
      return all.filter(Files::isRegularFile).toList();
    }
  }

  static void flip(Path file, int position) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    bytes[position] ^= 1;
    Files.write(file, bytes);
  }
}
