package squirrel.protocol.spread;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Optional;
import squirrel.protocol.id.Digest;
import squirrel.protocol.scheme.Scheme;

/**
 * The SHA-256 of each chunk of a body. The member that fetched the body signs {@link #digest()}, so
 * that every chunk can be checked alone, whoever sends it.
 */
public final class ChunkList {
  /** The most chunks in a list. Longer bodies have larger chunks. */
  public static final int MAX_CHUNKS = 16_384;

  private static final int MIN_CHUNK_BYTES = 1 << 20;

  /** The longest body that is chunked, which keeps a chunk within 4 MB. */
  public static final long MAX_LENGTH = 4L * MIN_CHUNK_BYTES * MAX_CHUNKS;

  private static final int HASH_BYTES = 32;

  private final long length;
  private final byte[] hashes;

  private ChunkList(long length, byte[] hashes) {
    this.length = length;
    this.hashes = hashes;
  }

  /** The size of every chunk but the last, for a body of this length. */
  public static int chunkBytes(long length) {
    int size = MIN_CHUNK_BYTES;
    while ((long) size * MAX_CHUNKS < Math.min(length, MAX_LENGTH)) {
      size *= 2;
    }
    return size;
  }

  /** How many chunks a body of this length has. */
  public static int count(long length) {
    return Math.toIntExact((length + chunkBytes(length) - 1) / chunkBytes(length));
  }

  /** Whether a body of this length is sent in chunks. */
  public static boolean suits(long length) {
    return length > Scheme.SMALL_BYTES && length <= MAX_LENGTH;
  }

  /** Hashes a body as it passes. */
  public static final class Builder {
    private final int chunkBytes;
    private final MessageDigest chunk = Digest.hasher();
    private final ByteArrayOutputStream hashes = new ByteArrayOutputStream();
    private long length;

    /** An unknown length, -1, is taken to need the smallest chunks. */
    public Builder(long expectedLength) {
      chunkBytes = chunkBytes(expectedLength);
    }

    /** Consumes a block. */
    public void add(ByteBuffer block) {
      while (block.hasRemaining()) {
        int count = (int) Math.min(block.remaining(), chunkBytes - length % chunkBytes);
        chunk.update(block.slice(block.position(), count));
        block.position(block.position() + count);
        length += count;
        if (length % chunkBytes == 0) {
          hashes.writeBytes(chunk.digest());
        }
      }
    }

    /** The list; empty if the body turned out to need larger chunks. Call it once. */
    public Optional<ChunkList> build() {
      if (length % chunkBytes != 0) {
        hashes.writeBytes(chunk.digest());
      }
      return chunkBytes == chunkBytes(length)
          ? Optional.of(new ChunkList(length, hashes.toByteArray()))
          : Optional.empty();
    }
  }

  /** Reads a peer's list for a body of this length: the hashes, one after another. */
  public static ChunkList parse(byte[] hashes, long length) throws IOException {
    if (length < 0 || length > MAX_LENGTH || hashes.length != count(length) * HASH_BYTES) {
      throw new IOException("a chunk list does not fit a body of " + length + " bytes");
    }
    return new ChunkList(length, hashes.clone());
  }

  public byte[] toBytes() {
    return hashes.clone();
  }

  public Digest digest() {
    return Digest.of(hashes);
  }

  public int count() {
    return hashes.length / HASH_BYTES;
  }

  /** The chunk that holds the byte at this offset. */
  public int chunkAt(long offset) {
    return (int) (offset / chunkBytes(length));
  }

  public long offset(int chunk) {
    return (long) chunk * chunkBytes(length);
  }

  public int length(int chunk) {
    return (int) Math.min(chunkBytes(length), length - offset(chunk));
  }

  public Digest hash(int chunk) {
    return Digest.fromBytes(
        Arrays.copyOfRange(hashes, chunk * HASH_BYTES, (chunk + 1) * HASH_BYTES));
  }

  public boolean matches(int chunk, byte[] bytes) {
    return Digest.of(bytes).equals(hash(chunk));
  }
}
