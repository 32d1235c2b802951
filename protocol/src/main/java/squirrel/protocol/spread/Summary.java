package squirrel.protocol.spread;

import static java.util.Objects.requireNonNull;

import com.google.common.hash.BloomFilter;
import com.google.common.hash.Funnel;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Collection;
import squirrel.protocol.id.ObjectId;

/**
 * A Bloom filter of the ids that a member holds for the group. It may claim about one id in a
 * hundred that is not there.
 */
public final class Summary {
  /** The most ids in one summary. */
  public static final int MAX_IDS = 20_000;

  /** The largest summary that is read. */
  public static final int MAX_BYTES = 32 << 10;

  private static final int MIN_IDS = 64;
  private static final double FALSE_HINTS = 0.01;
  private static final int HEADER_BYTES = 6;
  private static final Funnel<ObjectId> IDS =
      (id, sink) -> sink.putLong(requireNonNull(id).hi()).putLong(id.lo());

  private final BloomFilter<ObjectId> filter;

  private Summary(BloomFilter<ObjectId> filter) {
    this.filter = filter;
  }

  /** A summary of the first {@link #MAX_IDS} of these. */
  public static Summary of(Collection<ObjectId> ids) {
    BloomFilter<ObjectId> filter =
        BloomFilter.create(IDS, Math.max(MIN_IDS, Math.min(ids.size(), MAX_IDS)), FALSE_HINTS);
    ids.stream().limit(MAX_IDS).forEach(filter::put);
    return new Summary(filter);
  }

  /** Reads Guava's serial form of a Bloom filter, from a peer. */
  public static Summary parse(byte[] bytes) throws IOException {
    // Guava allocates whatever the header claims, so the claim is checked first.
    if (bytes.length <= HEADER_BYTES
        || bytes.length > MAX_BYTES
        || ByteBuffer.wrap(bytes).getInt(2) * 8L != bytes.length - HEADER_BYTES) {
      throw new IOException("a summary is malformed, or larger than 32 KB");
    }
    BloomFilter<ObjectId> filter = BloomFilter.readFrom(new ByteArrayInputStream(bytes), IDS);
    if (filter.expectedFpp() > 5 * FALSE_HINTS) {
      throw new IOException("a summary claims nearly every id");
    }
    return new Summary(filter);
  }

  public boolean mayHold(ObjectId id) {
    return filter.mightContain(id);
  }

  public byte[] toBytes() {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      filter.writeTo(bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }
}
