package squirrel.protocol.spread;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.catchThrowable;
import static squirrel.protocol.spread.Members.peer;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import squirrel.protocol.id.ObjectId;

class LookaroundTest {
  private static final ObjectId ID = ObjectId.of("https://cdn.test/a.js");

  @Test
  void theLargestSummarySurvivesTheWireAndRarelyMisleads() throws IOException {
    List<ObjectId> ids =
        IntStream.range(0, Summary.MAX_IDS).mapToObj(i -> new ObjectId(1, i)).toList();
    Summary summary = Summary.parse(Summary.of(ids).toBytes());
    assertThat(ids).allMatch(summary::mayHold);
    assertThat(IntStream.range(0, 10_000).filter(i -> summary.mayHold(new ObjectId(2, i))).count())
        .isLessThan(200);
  }

  @Test
  void aSummaryThatClaimsEverythingOrAHugeSizeIsRefused() {
    byte[] full = Summary.of(List.of()).toBytes();
    Arrays.fill(full, 6, full.length, (byte) -1);
    assertThatIOException().isThrownBy(() -> Summary.parse(full)).withMessageContaining("every id");
    assertThatIOException().isThrownBy(() -> Summary.parse(new byte[] {1, 7, 127, -1, -1, -1, 0}));
  }

  @Property(seed = "9", tries = 500)
  void aDamagedSummaryIsUsableOrRefused(@ForAll @IntRange(max = 12) int at, @ForAll byte value) {
    byte[] bytes = Summary.of(List.of(ID)).toBytes();
    bytes[at] = value;
    Throwable thrown = catchThrowable(() -> Summary.parse(bytes).mayHold(ID));
    assertThat(thrown == null || thrown instanceof IOException).isTrue();
  }

  @Test
  void theNearestLevelThatHasAnObjectIsHintedUntilItsSummaryAges() {
    Lookaround lookaround = new Lookaround();
    lookaround.learn(new Lookaround.Neighbour(peer(2), 2, Summary.of(List.of(ID)), 0));
    lookaround.learn(new Lookaround.Neighbour(peer(1), 1, Summary.of(List.of(ID)), 0));
    lookaround.learn(new Lookaround.Neighbour(peer(1), 2, Summary.of(List.of()), 0));
    assertThat(lookaround.hint(ID, 1)).contains(peer(1));
    assertThat(lookaround.hint(new ObjectId(1, 2), 1)).isEmpty();
    assertThat(lookaround.hint(ID, 3 * Lookaround.REFRESH_MILLIS)).isEmpty();
  }
}
