package squirrel.protocol.spread;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static squirrel.protocol.spread.Members.peer;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

class ChunkingTest {
  private static final NodeId A = peer(1).id();
  private static final NodeId B = peer(2).id();

  /** The time that holders, each needing so many milliseconds a chunk, take for 60 chunks. */
  private static long finish(int... paces) {
    List<NodeId> holders = Members.peers(0, paces.length).stream().map(Peer::id).toList();
    ChunkSchedule schedule = new ChunkSchedule(0, 60, 8, holders);
    int[] chunks = new int[paces.length];
    long[] due = new long[paces.length];
    Arrays.fill(chunks, -1);
    long now = 0;
    for (; !schedule.isDone(); now++) {
      for (int i = 0; i < paces.length; i++) {
        if (chunks[i] >= 0 && now == due[i]) {
          schedule.arrived(holders.get(i), chunks[i], now);
          schedule.take();
          chunks[i] = -1;
        }
        if (chunks[i] < 0) {
          chunks[i] = schedule.next(holders.get(i), now).orElse(-1);
          due[i] = now + paces[i];
        }
      }
      schedule.take();
    }
    return now;
  }

  @Test
  void threeHoldersAreThreeTimesAsFastAndAStalledOneCostsLittle() {
    assertThat(finish(100)).isBetween(6000L, 6010L);
    assertThat(finish(100, 100, 100)).isBetween(2000L, 2010L);
    assertThat(finish(100, 100, 1_000_000)).isLessThan(3200);
  }

  @Test
  void aFailedHoldersChunkGoesToAnotherAndChunksAreTakenInOrder() {
    ChunkSchedule schedule = new ChunkSchedule(5, 9, 2, List.of(A, B));
    assertThat(schedule.next(A, 0)).hasValue(5);
    assertThat(schedule.next(B, 0)).hasValue(6);
    schedule.arrived(B, 6, 1);
    assertThat(schedule.take()).isEmpty();
    assertThat(schedule.next(B, 1)).isEmpty();
    schedule.failed(A);
    assertThat(schedule.next(A, 2)).isEmpty();
    assertThat(schedule.next(B, 2)).hasValue(5);
    schedule.arrived(B, 5, 3);
    schedule.failed(B);
    assertThat(schedule.take()).hasValue(5);
    assertThat(schedule.take()).hasValue(6);
    assertThat(schedule.isStuck()).isTrue();
  }

  @Test
  void aListChecksEachChunkAlone() throws IOException {
    byte[] body = new byte[(2 << 20) + 5];
    new Random(1).nextBytes(body);
    ChunkList.Builder builder = new ChunkList.Builder(-1);
    builder.add(ByteBuffer.wrap(body, 0, 777));
    builder.add(ByteBuffer.wrap(body, 777, body.length - 777));
    ChunkList made = builder.build().orElseThrow();
    ChunkList list = ChunkList.parse(made.toBytes(), body.length);
    byte[] last = Arrays.copyOfRange(body, 2 << 20, body.length);
    assertThat(list.digest()).isEqualTo(made.digest());
    assertThat(list.chunkAt(body.length - 1)).isEqualTo(2);
    assertThat(list.matches(2, last)).isTrue();
    assertThat(list.matches(1, last)).isFalse();
    assertThat(ChunkList.count(ChunkList.MAX_LENGTH)).isEqualTo(ChunkList.MAX_CHUNKS);
  }

  @Property(seed = "9", tries = 300)
  void aListThatDoesNotFitItsBodyIsRefused(@ForAll byte[] hashes, @ForAll long length) {
    Throwable thrown =
        catchThrowable(
            () ->
                assertThat(ChunkList.parse(hashes, length).count())
                    .isEqualTo(ChunkList.count(length)));
    assertThat(thrown == null || thrown instanceof IOException).isTrue();
  }
}
