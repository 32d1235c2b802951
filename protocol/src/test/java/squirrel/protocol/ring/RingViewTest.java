package squirrel.protocol.ring;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Strings;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.RingId;

class RingViewTest {
  private static final NodeId SELF = id("5000");

  /** Eight neighbours on each side, from 4ff8 to 5008, and a few entries of the table. */
  private static final RingView VIEW =
      RingView.of(
          SELF,
          Stream.concat(
                  Stream.of("a000", "5a00", "5800", "6100"),
                  IntStream.rangeClosed(0x4ff8, 0x5008).mapToObj(Integer::toHexString))
              .map(RingViewTest::peer)
              .toList());

  @ParameterizedTest(name = "{2}")
  @CsvSource({
    "50031, 5003, within the leaf set the closest leaf",
    "4ffa9, 4ffb, the same on the other side",
    "afff, a000, a longer prefix though it is far",
    "5a77, 5a00, a longer prefix from the second row",
    "5fff, 5a00, the rare case keeps the prefix though 6100 is closer",
    "c000, a000, the rare case in the first row"
  })
  void theNextHopFollowsPastrysThreeRules(String key, String hop, String rule) {
    assertThat(VIEW.nextHop(id(key), any -> true)).as(rule).isEqualTo(peer(hop));
  }

  @Test
  void aRouteEndsAtTheClosestNodeUnlessThatIsExcluded() {
    assertThat(VIEW.nextHop(id("50001"), any -> true)).isNull();
    assertThat(VIEW.nextHop(id("50001"), any -> !any.equals(SELF))).isEqualTo(peer("5001"));
  }

  @Test
  void distanceWrapsRoundZero() {
    RingView view = RingView.of(id("8"), List.of(peer("01"), peer("f0")));
    assertThat(view.nextHop(id("ff"), any -> true)).isEqualTo(peer("01"));
  }

  @Test
  void aLostLeafIsReplacedByTheNearestOtherNodeKnown() {
    assertThat(VIEW.without(id("5004")).leaves().edges())
        .containsExactly(peer("5800"), peer("4ff8"));
  }

  private static NodeId id(String prefix) {
    return NodeId.parse(Strings.padEnd(prefix, RingId.DIGITS, '0'));
  }

  private static Peer peer(String prefix) {
    return new Peer(id(prefix), "127.0.0.1", 1);
  }
}
