package squirrel.agent.store;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Lends read buffers: large ones while they last, and then single blocks. All are direct, since a
 * socket takes those without a copy, and two thousand slow readers would fill the heap.
 */
final class Buffers {
  private static final int LARGE_BYTES = 4 * BodyFormat.BLOCK;
  private static final int MAX_LARGE = 48;

  private final Deque<ByteBuffer> idle = new ArrayDeque<>();
  private final Deque<ByteBuffer> idleSmall = new ArrayDeque<>();
  private int made;

  /** A buffer of whole blocks, for a reader that has use for this many. */
  synchronized ByteBuffer take(long blocks) {
    if (blocks <= 1 || (idle.isEmpty() && made == MAX_LARGE)) {
      return idleSmall.isEmpty() ? ByteBuffer.allocateDirect(BodyFormat.BLOCK) : idleSmall.pop();
    }
    if (!idle.isEmpty()) {
      return idle.pop();
    }
    made++;
    return ByteBuffer.allocateDirect(LARGE_BYTES);
  }

  synchronized void give(ByteBuffer buffer) {
    if (buffer.capacity() == LARGE_BYTES) {
      idle.push(buffer);
    } else {
      idleSmall.push(buffer);
    }
  }

  synchronized void release() {
    made -= idle.size();
    idle.clear();
    idleSmall.clear();
  }
}
