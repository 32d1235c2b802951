package squirrel.agent.inventory;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.StringLength;

class TypedUrlTest {
  @Property(seed = "1", tries = 1000)
  void anyTextGivesUrlsOrSaysThatItIsNone(
      @ForAll boolean plausible, @ForAll @StringLength(max = 30) String text) {
    try {
      assertThat(TypedUrl.spellings(plausible ? "https://cdn.test/" + text : text)).isNotEmpty();
    } catch (IllegalArgumentException e) {
      assertThat(e).hasMessageStartingWith("cannot read the URL: ");
    }
  }
}
