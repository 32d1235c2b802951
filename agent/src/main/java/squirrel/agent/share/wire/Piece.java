package squirrel.agent.share.wire;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import squirrel.protocol.id.Digest;
import squirrel.protocol.spread.ChunkList;

/**
 * A request to a holder for one chunk of a body.
 *
 * @param body the SHA-256 of the whole body
 * @param hash that of the chunk. A holder refuses unless its bytes match, so that a false list of
 *     chunks cannot put an honest member in the wrong
 */
public record Piece(Digest body, long offset, int length, Digest hash) {
  public Piece {
    requireNonNull(body, "body");
    requireNonNull(hash, "hash");
    checkArgument(offset >= 0 && offset <= ChunkList.MAX_LENGTH, "the offset is out of range");
    checkArgument(
        length > 0 && length <= ChunkList.chunkBytes(ChunkList.MAX_LENGTH),
        "the length is out of range");
  }
}
