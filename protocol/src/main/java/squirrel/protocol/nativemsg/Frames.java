package squirrel.protocol.nativemsg;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.util.Optional;

/** A frame is a 32-bit length in the machine's byte order, then that many bytes. */
public final class Frames {
  /** Browsers take no larger message from a host. */
  public static final int MAX_BYTES = 1 << 20;

  private Frames() {}

  /** Reads the next message from a blocking channel; empty if it ends between frames. */
  public static Optional<byte[]> read(ReadableByteChannel in) throws IOException {
    ByteBuffer header = ByteBuffer.allocate(Integer.BYTES).order(ByteOrder.nativeOrder());
    if (in.read(header) < 0) {
      return Optional.empty();
    }
    fill(header, in);
    byte[] message = new byte[checked(Integer.toUnsignedLong(header.getInt(0)))];
    fill(ByteBuffer.wrap(message), in);
    return Optional.of(message);
  }

  /** Writes a message, or nothing at all if it is too large. */
  public static void write(WritableByteChannel out, byte[] message) throws IOException {
    ByteBuffer frame = ByteBuffer.allocate(Integer.BYTES + checked(message.length));
    frame.order(ByteOrder.nativeOrder()).putInt(message.length).put(message).flip();
    while (frame.hasRemaining()) {
      out.write(frame);
    }
  }

  private static int checked(long length) throws FrameException {
    if (length > MAX_BYTES) {
      throw new FrameException("a frame of " + length + " bytes is over the limit of " + MAX_BYTES);
    }
    return (int) length;
  }

  private static void fill(ByteBuffer buffer, ReadableByteChannel in) throws IOException {
    while (buffer.hasRemaining()) {
      if (in.read(buffer) < 0) {
        throw new FrameException("a frame was cut off " + buffer.remaining() + " bytes short");
      }
    }
  }
}
