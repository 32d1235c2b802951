package squirrel.agent.keys;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class GroupCodeTest {
  private static final GroupCode CODE = GroupCode.generate(new Random(7));

  @Test
  void aCodeIsSixBlocksOfFiveAndNeverShowsInALog() {
    assertThat(CODE.text()).matches("([0-9A-Z]{5}-){5}[0-9A-Z]{5}");
    assertThat(CODE.toString()).doesNotContain(CODE.text().substring(0, 5));
    assertThat(GroupCode.generate()).isNotEqualTo(GroupCode.generate());
  }

  @Test
  void caseSpacesDashesQuotesAndLookAlikesDoNotMatter() {
    String text = CODE.text();
    assertThat(
            List.of(
                text.toLowerCase(Locale.ROOT),
                text.replace("-", ""),
                "\t" + text.replace('-', ' ') + "\r\n",
                text.replace("-", "\u00a0\u2013\u200b"),
                "\ufeff\u201c" + text + "\u201d.",
                text.replace('0', 'o').replace('1', 'l')))
        .allSatisfy(typed -> assertThat(GroupCode.parse(typed)).isEqualTo(CODE));
  }

  @Test
  void everyWrongCharacterAndEverySwapOfNeighboursIsCaught() {
    String good = CODE.text().replace("-", "");
    Set<String> slips = new HashSet<>();
    for (int at = 0; at < good.length(); at++) {
      for (char wrong : "0123456789ABCDEFGHJKMNPQRSTVWXYZ".toCharArray()) {
        slips.add(good.substring(0, at) + wrong + good.substring(at + 1));
      }
      if (at > 0) {
        slips.add(
            good.substring(0, at - 1)
                + good.charAt(at)
                + good.charAt(at - 1)
                + good.substring(at + 1));
      }
    }
    slips.remove(good);
    assertThat(slips)
        .hasSizeGreaterThan(930)
        .allSatisfy(
            slip ->
                assertThatThrownBy(() -> GroupCode.parse(slip)).hasMessageContaining("mistyped"));
  }

  @Test
  void aRefusalNamesItsCause() {
    assertThatThrownBy(() -> GroupCode.parse("ABCDE")).hasMessageContaining("this one has 5");
    assertThatThrownBy(() -> GroupCode.parse("AB-C!E")).hasMessageContaining("Character 4");
    assertThatThrownBy(() -> GroupCode.parse("A".repeat(5000))).hasMessageContaining("too long");
    assertThatThrownBy(() -> GroupCode.parse("0".repeat(30))).hasMessageContaining("mistyped");
  }

  @Property(seed = "1", tries = 300)
  void anyOtherTextIsRefusedWithAdvice(@ForAll String text) {
    assertThatThrownBy(() -> GroupCode.parse(text))
        .isExactlyInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("Copy it again");
  }
}
