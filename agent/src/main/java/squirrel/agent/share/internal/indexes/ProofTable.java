package squirrel.agent.share.internal.indexes;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.HashFunction;
import com.google.common.hash.Hashing;
import com.google.common.primitives.Bytes;
import com.google.common.primitives.Longs;
import java.io.IOException;
import java.net.URLDecoder;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Optional;
import squirrel.agent.exec.internal.PackageManagers;
import squirrel.agent.http.Url;
import squirrel.protocol.id.Digest;

/** The files that one index names, at 41 bytes each: a Debian archive has 65,000. */
@SuppressWarnings("EnumOrdinal") // The table lives only in memory.
final class ProofTable {
  static final int MAX_FILES = 150_000;

  /** Keyed afresh at each start, so that no index can choose a name that collides with another. */
  private static final HashFunction NAMES =
      Hashing.sipHash24(new SecureRandom().nextLong(), new SecureRandom().nextLong());

  private static final int ROW = 1 + Digest.BYTES;

  private final long[] names;
  private final byte[] rows;

  private ProofTable(long[] names, byte[] rows) {
    this.names = names;
    this.rows = rows;
  }

  /** What a file is looked up by. Tools differ in which characters of a path they escape. */
  static long nameOf(Url file) {
    return nameOf(file, decoded(file.path()));
  }

  private static long nameOf(Url server, String path) {
    String plain = path.replace("/./", "/");
    return NAMES.hashString(server.origin() + plain, UTF_8).asLong();
  }

  static String decoded(String path) {
    try {
      return path.indexOf('%') < 0 ? path : URLDecoder.decode(path.replace("+", "%2B"), UTF_8);
    } catch (IllegalArgumentException e) {
      return path;
    }
  }

  int size() {
    return names.length;
  }

  Optional<Checksum> find(long name) {
    int at = Arrays.binarySearch(names, name) * ROW;
    if (at < 0) {
      return Optional.empty();
    }
    Checksum.Algorithm algorithm = Checksum.Algorithm.values()[rows[at]];
    int bytes = algorithm == Checksum.Algorithm.SHA_1 ? 20 : Digest.BYTES;
    return Optional.of(
        new Checksum(algorithm, HexFormat.of().formatHex(rows, at + 1, at + 1 + bytes)));
  }

  /** Collects the files of the index at one URL. Only a SHA counts. */
  static final class Builder implements IndexFormat.Listing {
    private final Url index;
    private long[] names = new long[16];
    private byte[] rows = new byte[16 * ROW];
    private int size;

    Builder(Url index) {
      this.index = index;
    }

    @Override
    public void artifact(String link, Checksum checksum) throws IOException {
      Optional<Url> file = References.resolve(index, link).filter(PackageManagers::isArtifact);
      if (file.isPresent() && file.get().query() == null) {
        add(nameOf(file.get()), checksum);
      }
    }

    @Override
    public void neighbour(String path, Checksum checksum) throws IOException {
      if (!path.startsWith("/") && !("/" + path).contains("/../")) {
        String folder = index.path().substring(0, index.path().lastIndexOf('/') + 1);
        add(nameOf(index, decoded(folder) + path), checksum);
      }
    }

    private void add(long name, Checksum checksum) throws IOException {
      if (size == MAX_FILES) {
        throw new IOException("it names more than " + MAX_FILES + " files");
      }
      if (checksum.isSha()) {
        names = Longs.ensureCapacity(names, size + 1, size / 2);
        rows = Bytes.ensureCapacity(rows, names.length * ROW, 0);
        ByteBuffer.wrap(rows, size * ROW, ROW)
            .put((byte) checksum.algorithm().ordinal())
            .put(HexFormat.of().parseHex(checksum.hex()));
        names[size++] = name;
      }
    }

    ProofTable build() {
      long[] sorted = Arrays.stream(names, 0, size).sorted().distinct().toArray();
      byte[] arranged = new byte[sorted.length * ROW];
      for (int row = 0; row < size; row++) {
        int place = Arrays.binarySearch(sorted, names[row]);
        System.arraycopy(rows, row * ROW, arranged, place * ROW, ROW);
      }
      return new ProofTable(sorted, arranged);
    }
  }
}
