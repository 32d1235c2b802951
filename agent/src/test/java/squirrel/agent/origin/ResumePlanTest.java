package squirrel.agent.origin;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.Url;

class ResumePlanTest {
  private static final Call GET =
      Call.of("GET", Url.parse("https://cdn.test/a"), HttpFields.EMPTY, Client.TOOL);
  private static final String OLD = "Last-Modified: Mon, 01 Jan 2024 00:00:00 GMT";

  private static ResponseHead head(String text) throws OriginException {
    return Http1Head.parse("HTTP/1.1 " + text.replace("~", "\r\n") + "\r\n\r\n", false, "cdn.test")
        .head();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "200~ETag: \"1\"~Content-Length: 9 | bytes=4-",
        "200~ETag: \"1\" | bytes=4-",
        "206~ETag: \"1\"~Content-Length: 9~Content-Range: bytes 10-18/50 | bytes=14-18",
        "200~" + OLD + "~Date: Tue, 02 Jan 2024 00:00:00 GMT | bytes=4-",
        "200~" + OLD + "~Date: Mon, 01 Jan 2024 00:00:01 GMT |",
        "200~Last-Modified: nonsense |",
        "200~ETag: W/\"1\"~Content-Length: 9 |",
        "200~ETag: \"1\"~Content-Encoding: gzip |",
      })
  void aRangeIsAskedForOnlyUnderAStrongValidator(String first, String range) throws IOException {
    assertThat(ResumePlan.of(GET, head(first)).request(4).headers().get(HttpHeader.RANGE))
        .isEqualTo(range);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "206~ETag: \"1\"~Content-Length: 5~Content-Range: bytes 4-8/9 | REST",
        "200~ETag: \"1\"~Content-Length: 9 | WHOLE",
        "200~ETag: \"1\"~Content-Length: 8 | UNRELATED",
        "206~ETag: \"2\"~Content-Length: 5~Content-Range: bytes 4-8/9 | UNRELATED",
        "206~Content-Length: 5~Content-Range: bytes 4-8/9 | UNRELATED",
        "206~ETag: \"1\"~Content-Length: 6~Content-Range: bytes 3-8/9 | UNRELATED",
        "206~ETag: \"1\"~Content-Length: 4~Content-Range: bytes 4-7/9 | UNRELATED",
        "206~ETag: \"1\"~Content-Length: 4~Content-Range: bytes 4-8/9 | UNRELATED",
        "206~ETag: \"1\"~Content-Length: 5~Content-Range: bytes 4-8/10 | UNRELATED",
        "206~ETag: \"1\"~Content-Length: 5~Content-Range: bytes 4-8/9~Content-Encoding: gzip | UNRELATED",
        "206~ETag: \"1\"~Content-Length: 5, 5~Content-Range: bytes 4-8/9 | UNRELATED",
        "416~ETag: \"1\" | UNRELATED",
      })
  void onlyTheSameVersionContinuesABody(String next, ResumePlan.Sequel expected)
      throws IOException {
    assertThat(ResumePlan.of(GET, head("200~ETag: \"1\"~Content-Length: 9")).judge(head(next), 4))
        .isEqualTo(expected);
  }

  @Test
  void theAnswerToAPostIsNeverResumed() throws IOException {
    assertThat(ResumePlan.of(GET.withMethod("POST"), head("200~ETag: \"1\""))).isNull();
  }
}
