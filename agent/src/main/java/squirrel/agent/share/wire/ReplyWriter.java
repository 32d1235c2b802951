package squirrel.agent.share.wire;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import squirrel.protocol.wire.Json;

/** Writes a reply as frames: a type byte, a 32-bit big-endian length, and that many bytes. */
public final class ReplyWriter {
  public static final int MAX_DATA = 64 * 1024;

  static final int NOTE = 'N';
  static final int DATA = 'D';
  static final int MAX_NOTE = 1 << 20;

  private static final int HEADER = 5;

  private final OutputStream out;
  private ByteBuffer frame = ByteBuffer.allocate(0);

  public ReplyWriter(OutputStream out) {
    this.out = out;
  }

  public void note(Note note) throws IOException {
    byte[] json = Json.write(note);
    out.write(
        ByteBuffer.allocate(HEADER + json.length)
            .put((byte) NOTE)
            .putInt(json.length)
            .put(json)
            .array());
  }

  /** Writes the next {@code count} bytes of {@code block}, {@link #MAX_DATA} at most. */
  public void data(ByteBuffer block, int count) throws IOException {
    if (frame.capacity() < HEADER + count) {
      frame = ByteBuffer.allocate(HEADER + count);
    }
    frame.clear().put((byte) DATA).putInt(count);
    block.get(frame.array(), HEADER, count);
    out.write(frame.array(), 0, HEADER + count);
  }

  /** Tells the requester at once that the answer will take a while. */
  public void promise() throws IOException {
    note(new Note.Wait());
    flush();
  }

  public void flush() throws IOException {
    out.flush();
  }
}
