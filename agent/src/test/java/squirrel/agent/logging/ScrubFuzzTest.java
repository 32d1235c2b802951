package squirrel.agent.logging;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class ScrubFuzzTest {
  @Provide
  Arbitrary<String> urlParts() {
    return Arbitraries.strings().withChars("a/@:=&?#{<").ofMaxLength(6);
  }

  @Property(seed = "1", tries = 2000)
  void noPartOfAQuerySurvivesWhateverSurroundsIt(
      @ForAll("urlParts") String before, @ForAll("urlParts") String inQuery, @ForAll String after) {
    String line = SafeLayout.scrub("GET http://a.test" + before + "?" + inQuery + "marker" + after);
    assertThat(line).doesNotContain("marker", "\n", "\r");
  }
}
