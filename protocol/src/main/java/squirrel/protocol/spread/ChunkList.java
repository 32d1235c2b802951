package squirrel.protocol.spread;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.hash.Hashing;
import com.google.common.io.ByteStreams;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import squirrel.protocol.id.Digest;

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

  /** Hashes a whole body of a known length. */
  public static ChunkList of(InputStream body, long length) throws IOException {
    checkArgument(length >= 0 && length <= MAX_LENGTH, "cannot chunk %s bytes", length);
    ChunkList list = new ChunkList(length, new byte[count(length) * HASH_BYTES]);
    byte[] buffer = new byte[chunkBytes(length)];
    for (int chunk = 0; chunk < list.count(); chunk++) {
      ByteStreams.readFully(body, buffer, 0, list.length(chunk));
      Hashing.sha256()
          .hashBytes(buffer, 0, list.length(chunk))
          .writeBytesTo(list.hashes, chunk * HASH_BYTES, HASH_BYTES);
    }
    return list;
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

  public boolean matches(int chunk, byte[] bytes) {
    byte[] hash = Hashing.sha256().hashBytes(bytes).asBytes();
    return Arrays.equals(hash, 0, HASH_BYTES, hashes, chunk * HASH_BYTES, (chunk + 1) * HASH_BYTES);
  }
}
