package squirrel.agent.verify;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.Member;
import squirrel.agent.testing.TestOrigin;
import squirrel.protocol.id.Digest;

class EvidenceTest {
  private static final Instant NOW = Instant.parse("2026-01-02T00:00:00Z");
  private static final String OLD = "Last-Modified: Thu, 01 Jan 2026 00:00:00 GMT";
  private static final String DATE = "Date: Thu, 01 Jan 2026 12:00:00 GMT";

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "ETag: \"1\" | ETag: \"1\" | true",
        "ETag: \"1\" | ETag: \"2\" | false",
        "ETag: W/\"1\" | ETag: W/\"1\" | false",
        "X-None: 1 | X-None: 1 | false",
        OLD + "|" + OLD + "| true",
        OLD + "| Last-Modified: Thu, 01 Jan 2026 13:00:00 GMT | false",
        "Last-Modified: Thu, 01 Jan 2026 12:00:00 GMT | Last-Modified: Thu, 01 Jan 2026 12:00:00 GMT | false"
      })
  void onlyAStrongValidatorNamesAVersion(String signed, String origin, boolean same) {
    assertThat(
            Evidence.namesSameVersion(
                TestOrigin.fields(DATE, signed), TestOrigin.fields(origin), NOW))
        .isEqualTo(same);
  }

  @Test
  void aMemberThatRenewsAnOldCopyUnderTheNewNameCannotFrameItsFetcher() throws BadCopyException {
    GroupCode code = GroupCode.generate();
    Member honest = Member.ephemeral(code);
    Member liar = Member.ephemeral(code);
    Sealed fetched = new Seals(honest).sign(tagged("1"), null);
    Sealed renewed = new Seals(honest).open(new Seals(liar).sign(tagged("2"), fetched).seal());
    assertThat(Evidence.suspect(renewed, TestOrigin.fields("ETag: \"2\""), NOW))
        .contains(liar.id());
    assertThat(Evidence.suspect(renewed, TestOrigin.fields("ETag: \"1\""), NOW))
        .contains(honest.id());
    assertThat(Evidence.suspect(renewed, TestOrigin.fields("ETag: \"3\""), NOW)).isEmpty();
  }

  private static Statement tagged(String tag) {
    Digest digest = Digest.of(new byte[1]);
    return new Statement(
        digest, "any", 200, List.of(new Field("ETag", "\"" + tag + "\"")), 0, 1, digest);
  }
}
