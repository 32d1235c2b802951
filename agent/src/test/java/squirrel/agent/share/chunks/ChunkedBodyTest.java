package squirrel.agent.share.chunks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Body;
import squirrel.agent.rules.ByteRange;
import squirrel.protocol.id.Digest;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.sim.ConvergedRing;
import squirrel.protocol.spread.ChunkList;

class ChunkedBodyTest {
  private static final byte[] BODY = new byte[(5 << 20) + 7];
  private static final ByteRange RANGE = new ByteRange(10, BODY.length - 2);
  private static final List<Peer> HOLDERS = ConvergedRing.randomPeers(3, 1);
  private static final ChunkList LIST;

  static {
    new Random(1).nextBytes(BODY);
    ChunkList.Builder list = new ChunkList.Builder(BODY.length);
    list.add(ByteBuffer.wrap(BODY));
    LIST = list.build().orElseThrow();
  }

  @AutoClose("shutdownNow")
  final ExecutorService threads = Executors.newCachedThreadPool();

  private final AtomicInteger closings = new AtomicInteger();

  private static byte[] chunk(int chunk) {
    return Arrays.copyOfRange(
        BODY, (int) LIST.offset(chunk), (int) LIST.offset(chunk) + LIST.length(chunk));
  }

  private Body from(ChunkedBody.ChunkSource source) {
    return new ChunkedBody(LIST, RANGE, HOLDERS, source, threads, closings::incrementAndGet);
  }

  private Body dyingAtTheThirdChunk() {
    return from(
        (holder, chunk) -> {
          if (chunk >= 2) {
            throw new IOException("dead");
          }
          return chunk(chunk);
        });
  }

  private void assertWhole(Body body) throws IOException {
    assertThat(Digest.of(Bodies.readAll(body, BODY.length)))
        .isEqualTo(Digest.of(Arrays.copyOfRange(BODY, 10, BODY.length - 1)));
    assertThat(closings).hasValue(1);
  }

  @Test
  void theChunksOfADeadHolderAndOfAStalledOneMoveToTheThird() throws IOException {
    CountDownLatch bothBegun = new CountDownLatch(2);
    assertWhole(
        from(
            (holder, chunk) -> {
              if (holder.equals(HOLDERS.get(0))) {
                Uninterruptibles.awaitUninterruptibly(bothBegun);
                return chunk(chunk);
              }
              bothBegun.countDown();
              while (holder.equals(HOLDERS.get(1)) && !Thread.currentThread().isInterrupted()) {
                LockSupport.park();
              }
              throw new IOException("dead");
            }));
  }

  @Test
  void withNoHolderLeftTheBodyFailsRatherThanEnds() {
    assertThatIOException()
        .isThrownBy(() -> Bodies.readAll(dyingAtTheThirdChunk(), BODY.length))
        .withMessageContaining("no holder");
  }

  @Test
  void aRangeGoesOnFromTheOriginOnlyWhileItHasTheSameVersion() throws IOException {
    assertWhole(new MendedRange(dyingAtTheThirdChunk(), LIST, RANGE, ChunkedBodyTest::chunk));
    Body changed =
        new MendedRange(dyingAtTheThirdChunk(), LIST, RANGE, chunk -> new byte[LIST.length(chunk)]);
    assertThatIOException()
        .isThrownBy(() -> Bodies.readAll(changed, BODY.length))
        .withMessageContaining("no longer has");
  }
}
