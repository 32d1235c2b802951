package squirrel.protocol.id;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.google.common.base.Strings;
import java.math.BigInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class RingIdTest {
  private static final BigInteger RING = BigInteger.ONE.shiftLeft(128);

  private static BigInteger clockwise(RingId from, RingId to) {
    return new BigInteger(to.hex(), 16).subtract(new BigInteger(from.hex(), 16)).mod(RING);
  }

  private static BigInteger distance(RingId from, RingId to) {
    return clockwise(from, to).min(clockwise(to, from));
  }

  @Provide
  Arbitrary<NodeId> ids() {
    return Combinators.combine(Arbitraries.longs(), Arbitraries.longs()).as(NodeId::new);
  }

  @Property(seed = "1")
  void arithmeticOnTheRingAgreesWithBigIntegers(
      @ForAll("ids") NodeId key, @ForAll("ids") NodeId a, @ForAll("ids") NodeId b) {
    assertThat(Integer.signum(key.compareClockwise(a, b)))
        .isEqualTo(clockwise(key, a).compareTo(clockwise(key, b)));
    int byDistance = distance(key, a).compareTo(distance(key, b));
    assertThat(Integer.signum(key.compareDistance(a, b)))
        .isEqualTo(byDistance != 0 ? byDistance : Integer.signum(a.compareTo(b)));
  }

  @Property(seed = "1")
  void digitsAreThoseOfTheHexadecimalForm(@ForAll("ids") NodeId a, @ForAll("ids") NodeId b) {
    assertThat(
            IntStream.range(0, RingId.DIGITS)
                .mapToObj(i -> Integer.toHexString(a.digit(i)))
                .collect(Collectors.joining()))
        .isEqualTo(a.hex());
    assertThat(a.sharedDigits(b)).isEqualTo(Strings.commonPrefix(a.hex(), b.hex()).length());
    assertThat(NodeId.parse(a.hex())).isEqualTo(a);
  }

  @Example
  void anObjectsIdIsTheStartOfItsSha1() {
    assertThat(ObjectId.of("abc").hex()).isEqualTo("a9993e364706816aba3e25717850c26c");
  }

  @Example
  void aMistypedIdSaysWhatWasExpected() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> NodeId.parse("xyz"))
        .withMessage("a node id is 32 hexadecimal digits");
  }
}
