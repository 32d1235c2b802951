package squirrel.protocol.nativemsg;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.ReadableByteChannel;
import java.util.Arrays;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class FramesTest {
  private final ByteArrayOutputStream written = new ByteArrayOutputStream();

  @Property(seed = "1", tries = 200)
  void messagesComeBackAsWrittenHoweverTheBytesAreSplit(@ForAll List<byte[]> messages)
      throws IOException {
    var out = new ByteArrayOutputStream();
    for (byte[] message : messages) {
      Frames.write(Channels.newChannel(out), message);
    }
    ReadableByteChannel in = trickle(out.toByteArray());
    for (byte[] message : messages) {
      assertThat(Frames.read(in).orElseThrow()).isEqualTo(message);
    }
    assertThat(Frames.read(in)).isEmpty();
  }

  @Property(seed = "2", tries = 500)
  void anyBytesAreAFrameOrAFrameException(@ForAll byte[] bytes) {
    Throwable thrown = catchThrowable(() -> Frames.read(trickle(bytes)));
    assertThat(thrown == null || thrown instanceof FrameException).isTrue();
  }

  @Test
  void aMessageOverTheLimitIsNotEvenBegun() {
    assertThatThrownBy(
            () -> Frames.write(Channels.newChannel(written), new byte[Frames.MAX_BYTES + 1]))
        .hasMessage("a frame of 1048577 bytes is over the limit of 1048576");
    assertThat(written.size()).isZero();
  }

  @Test
  void aLengthWithItsTopBitSetIsTooLargeRatherThanNegative() {
    assertThatThrownBy(() -> Frames.read(trickle(new byte[] {-1, -1, -1, -1})))
        .hasMessageContaining("4294967295 bytes");
  }

  @Test
  void aFrameThatIsCutOffIsNotAnOrderlyEnd() throws IOException {
    Frames.write(Channels.newChannel(written), new byte[10]);
    assertThatThrownBy(() -> Frames.read(trickle(Arrays.copyOf(written.toByteArray(), 11))))
        .hasMessage("a frame was cut off 3 bytes short");
  }

  /** Gives one byte for each read. */
  private static ReadableByteChannel trickle(byte[] bytes) {
    return Channels.newChannel(
        new ByteArrayInputStream(bytes) {
          @Override
          public synchronized int read(byte[] into, int offset, int length) {
            return super.read(into, offset, Math.min(1, length));
          }

          @Override
          public synchronized int available() {
            return 0;
          }
        });
  }
}
