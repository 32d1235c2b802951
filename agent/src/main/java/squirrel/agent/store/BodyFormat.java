package squirrel.agent.store;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.Arrays;
import java.util.zip.CRC32C;
import squirrel.protocol.id.Digest;

/**
 * The layout of a body file.
 *
 * <pre>
 * the body's bytes
 * a CRC32C for each 64 KB block of them, 4 bytes, big-endian; the last block may be short
 * the body's SHA-256, 32 bytes, so that a sound file under the wrong name is noticed
 * </pre>
 */
final class BodyFormat {
  static final int BLOCK = 64 * 1024;
  private static final int DISK_BLOCK = 4096;

  private BodyFormat() {}

  static long blocks(long length) {
    return (length + BLOCK - 1) / BLOCK;
  }

  static long fileSize(long length) {
    return length + blocks(length) * Integer.BYTES + Digest.BYTES;
  }

  /** The disk space that a body takes. */
  static long charge(long length) {
    return (fileSize(length) + DISK_BLOCK - 1) / DISK_BLOCK * DISK_BLOCK;
  }

  static ByteBuffer trailer(int[] checksums, Digest digest) {
    ByteBuffer trailer = ByteBuffer.allocate(checksums.length * Integer.BYTES + Digest.BYTES);
    Arrays.stream(checksums).forEach(trailer::putInt);
    return trailer.put(digest.bytes()).flip();
  }

  /** Consumes {@code bytes}. */
  static int checksum(ByteBuffer bytes) {
    CRC32C crc = new CRC32C();
    crc.update(bytes);
    return (int) crc.getValue();
  }

  /** Checks that {@code file} is the file of this body, without reading the body. */
  static void checkIdentity(FileChannel file, Digest digest, long length) throws IOException {
    if (file.size() != fileSize(length)) {
      throw new DamagedBodyException(
          "its file has " + file.size() + " bytes, not " + fileSize(length));
    }
    ByteBuffer name = ByteBuffer.allocate(Digest.BYTES);
    fill(file, fileSize(length) - Digest.BYTES, name);
    if (!Arrays.equals(name.array(), digest.bytes())) {
      throw new DamagedBodyException("its file holds another body");
    }
  }

  static int[] readChecksums(FileChannel file, long length, long firstBlock, int count)
      throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(count * Integer.BYTES);
    fill(file, length + firstBlock * Integer.BYTES, bytes);
    int[] checksums = new int[count];
    bytes.asIntBuffer().get(checksums);
    return checksums;
  }

  /** Fills {@code into}, from 0 to its limit, with the blocks from {@code firstBlock}, checked. */
  static void readBlocks(FileChannel file, long firstBlock, int[] checksums, ByteBuffer into)
      throws IOException {
    fill(file, firstBlock * BLOCK, into);
    for (int i = 0; i < checksums.length; i++) {
      int start = i * BLOCK;
      if (checksum(into.slice(start, Math.min(BLOCK, into.limit() - start))) != checksums[i]) {
        throw new DamagedBodyException("block " + (firstBlock + i) + " fails its checksum");
      }
    }
  }

  private static void fill(FileChannel file, long position, ByteBuffer into) throws IOException {
    while (into.hasRemaining()) {
      if (file.read(into, position + into.position()) < 0) {
        throw new DamagedBodyException("its file ends early");
      }
    }
    into.flip();
  }
}
