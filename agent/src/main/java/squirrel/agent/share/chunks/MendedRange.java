package squirrel.agent.share.chunks;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Body;
import squirrel.agent.rules.ByteRange;
import squirrel.protocol.spread.ChunkList;

/**
 * A range from peers which, if they all fail, goes on with the origin's chunks while they match.
 */
public final class MendedRange implements Body {
  /** Gets the origin's bytes at a chunk's place. */
  public interface Origin {
    byte[] chunk(int chunk) throws IOException;
  }

  private final Body peers;
  private final ChunkList list;
  private final ByteRange range;
  private final Origin origin;
  private long position;
  private boolean peersFailed;
  private volatile boolean closed;

  public MendedRange(Body peers, ChunkList list, ByteRange range, Origin origin) {
    this.peers = peers;
    this.list = list;
    this.range = range;
    this.origin = origin;
    this.position = range.first();
  }

  @Override
  public long length() {
    return range.length();
  }

  @Override
  public @Nullable ByteBuffer next() throws IOException {
    if (position > range.last()) {
      return null;
    }
    ByteBuffer block = peersFailed ? fromOrigin() : fromPeers();
    position += block.remaining();
    return block;
  }

  @Override
  public void close() {
    closed = true;
    peers.close();
  }

  private ByteBuffer fromPeers() throws IOException {
    try {
      return requireNonNull(peers.next());
    } catch (IOException e) {
      if (closed) {
        throw e;
      }
      peersFailed = true;
      peers.close();
      return fromOrigin();
    }
  }

  private ByteBuffer fromOrigin() throws IOException {
    int chunk = list.chunkAt(position);
    byte[] bytes = origin.chunk(chunk);
    if (!list.matches(chunk, bytes)) {
      throw new IOException(
          "the holders stopped sending, and the origin no longer has that version");
    }
    return ChunkedBody.part(bytes, list.offset(chunk), range);
  }
}
