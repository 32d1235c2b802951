package squirrel.agent.discovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import squirrel.protocol.id.NodeId;

class ServiceNameTest {
  private static final String GROUP = "0123456789abcdef0123456789abcdef";
  private static final ServiceName OWN = ServiceName.of(GROUP, new NodeId(1, 2));

  @Test
  void aNameHoldsVersionGroupAndNodeAndFitsADnsLabel() {
    assertThat(OWN).hasToString("v1-0123456789abcdef-00000000000000010000000000000002");
    assertThat(ServiceName.parse(OWN + " (2)")).contains(OWN);
    assertThat((OWN + " (9999)").length()).isLessThanOrEqualTo(63);
  }

  @Test
  void onlyOtherMembersOfTheSameGroupAndVersionAreFellows() {
    NodeId other = new NodeId(3, 4);
    assertThat(OWN.isFellow(ServiceName.of(GROUP, other))).isTrue();
    assertThat(
            List.of(
                OWN, ServiceName.of("f".repeat(32), other), new ServiceName(2, OWN.group(), other)))
        .noneMatch(OWN::isFellow);
  }

  @Property(tries = 2000, seed = "7")
  void aDamagedNameIsReadOrIgnored(
      @ForAll @IntRange(max = 51) int at, @ForAll @StringLength(max = 6) String scrap) {
    String text = new StringBuilder(OWN.toString()).replace(at, at + 1, scrap).toString();
    assertThatCode(() -> ServiceName.parse(text)).doesNotThrowAnyException();
  }
}
