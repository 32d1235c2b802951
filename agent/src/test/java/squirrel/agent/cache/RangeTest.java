package squirrel.agent.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static squirrel.agent.cache.Rig.FRESH;
import static squirrel.agent.rules.Messages.date;
import static squirrel.agent.rules.Messages.fields;

import com.google.common.collect.Iterables;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import squirrel.agent.cache.Rig.Got;

class RangeTest extends RigTest {
  private static final String DIGITS = "0123456789";

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      emptyValue = "",
      textBlock =
          """
      Range: bytes=2-4                                            | 206 | 234        | bytes 2-4/10
      Range: bytes=-3                                             | 206 | 789        | bytes 7-9/10
      Range: bytes=8-99                                           | 206 | 89         | bytes 8-9/10
      Range: bytes=0-                                             | 206 | 0123456789 | bytes 0-9/10
      Range: bytes=50-60,1-1                                      | 206 | 1          | bytes 1-1/10
      Range: bytes=10-                                            | 416 | ''         | bytes */10
      Range: bytes=4-2                                            | 200 | 0123456789 |
      Range: lines=1-2                                            | 200 | 0123456789 |
      Range: bytes=0-,0-                                          | 200 | 0123456789 |
      Range: bytes=2-4 & If-Range: "a"                            | 206 | 234        | bytes 2-4/10
      Range: bytes=2-4 & If-Range: "b"                            | 200 | 0123456789 |
      Range: bytes=2-4 & If-Range: W/"a"                          | 200 | 0123456789 |
      Range: bytes=2-4 & If-Range: Mon, 02 Mar 2026 11:00:00 GMT  | 206 | 234        | bytes 2-4/10
      Range: bytes=2-4 & If-Range: Mon, 02 Mar 2026 11:30:00 GMT  | 200 | 0123456789 |
      Range: bytes=2-4 & If-None-Match: "x", W/"a"                | 304 | ''         |
      If-Modified-Since: Mon, 02 Mar 2026 11:00:00 GMT            | 304 | ''         |
      If-Modified-Since: Mon, 02 Mar 2026 10:59:59 GMT            | 200 | 0123456789 |
      If-None-Match: "b" & If-Modified-Since: Mon, 02 Mar 2026 11:00:00 GMT | 200 | 0123456789 |
      """)
  void aStoredBodyAnswersRangesAndConditions(
      String request, int status, String body, @Nullable String contentRange) throws IOException {
    rig.holds(DIGITS, FRESH, "ETag: \"a\"", "Last-Modified: " + date(-3600));
    Got got = rig.get(request);
    assertThat(got).extracting(Got::status, Got::text).containsExactly(status, body);
    assertThat(got.headers().get("Content-Range")).isEqualTo(contentRange);
    assertThat(got.headers().getLongField("Content-Length"))
        .isEqualTo(status == 304 ? -1 : body.length());
    assertThat(Iterables.concat(rig.fetched, rig.passed)).isEmpty();
  }

  @Test
  void severalRangesComeAsMultipart() throws IOException {
    rig.holds(DIGITS, FRESH, "Content-Type: text/plain");
    Got got = rig.get("Range: bytes=-2, 0-1");
    String boundary =
        got.headers().get("Content-Type").replace("multipart/byteranges; boundary=", "");
    assertThat(got.text().replace(boundary, "B").replace("\r\n", "\n"))
        .isEqualTo(
            """

        --B
        Content-Type: text/plain
        Content-Range: bytes 8-9/10

        89
        --B
        Content-Type: text/plain
        Content-Range: bytes 0-1/10

        01
        --B--
        """);
    assertThat(got.headers().getLongField("Content-Length")).isEqualTo(got.text().length());
  }

  @Test
  void aDateOfTheSameSecondAsTheResponseCannotJoinTwoRanges() throws IOException {
    rig.holds(DIGITS, FRESH, "Last-Modified: " + date(0));
    assertThat(rig.get("Range: bytes=5-", "If-Range: " + date(0)).text()).isEqualTo(DIGITS);
  }

  @Test
  void openingMediaIsAWholeFetchAnsweredWith206() throws IOException {
    rig.originSends(200, DIGITS, FRESH);
    Got got = rig.get("Range: bytes=0-");
    assertThat(got).extracting(Got::status, Got::text).containsExactly(206, DIGITS);
    assertThat(got.headers()).containsAll(fields("Content-Range: bytes 0-9/10"));
    assertThat(rig.fetched.get(0).headers()).isEmpty();
    assertThat(rig.stored()).hasSize(1);
  }

  @Test
  void mediaThatProvedPersonalIsOpenedAtTheOriginFromThenOn() throws IOException {
    rig.originSends(200, DIGITS, "Cache-Control: private");
    assertThat(rig.get("Range: bytes=0-").status()).isEqualTo(206);
    rig.get("Range: bytes=0-");
    assertThat(rig.passed.get(0).headers().get("Range")).isEqualTo("bytes=0-");
  }

  @Test
  void aSeekInWhatIsNotStoredGoesOnAsItIs() throws IOException {
    rig.originSends(206, "56", FRESH, "Content-Range: bytes 5-6/10");
    assertThat(rig.get("Range: bytes=5-6", "If-Range: \"a\""))
        .extracting(Got::text, Got::cacheStatus)
        .containsExactly("56", "fwd=uri-miss; detail=range");
    assertThat(rig.passed.get(0).headers())
        .containsExactlyElementsOf(fields("Range: bytes=5-6", "If-Range: \"a\""));
    assertThat(rig.stored()).isEmpty();
  }

  @Test
  void aSeekInAStaleBodyCostsOnlyAValidation() throws IOException {
    rig.holds(DIGITS, "ETag: \"a\"");
    rig.originSends(304, "", "ETag: \"a\"");
    assertThat(rig.get("Range: bytes=5-6"))
        .extracting(Got::status, Got::text)
        .containsExactly(206, "56");
    assertThat(rig.passed.get(0).headers())
        .containsAll(fields("Range: bytes=5-6", "If-None-Match: \"a\""));
  }

  @Test
  void aRangeOfANewVersionEndsTheOldOne() throws IOException {
    rig.holds(DIGITS, FRESH, "ETag: \"a\"");
    rig.originSends(206, "fg", "ETag: \"b\"", "Content-Range: bytes 5-6/10");
    assertThat(rig.get("Range: bytes=5-6", "Cache-Control: no-cache").text()).isEqualTo("fg");
    assertThat(rig.stored()).isEmpty();
  }

  @Test
  void anErrorPageIsNeitherCutNorCalledUnmodified() throws IOException {
    rig.originSends(404, DIGITS, FRESH, "ETag: \"a\"");
    rig.get();
    assertThat(rig.get("Range: bytes=5-6", "If-None-Match: \"a\""))
        .extracting(Got::status, Got::text)
        .containsExactly(404, DIGITS);
  }
}
