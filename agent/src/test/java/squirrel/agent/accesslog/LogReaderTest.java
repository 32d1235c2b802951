package squirrel.agent.accesslog;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Iterables;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URL;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.zip.GZIPOutputStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class LogReaderTest {
  private static final long TIME = Instant.parse("2015-05-17T10:05:03Z").toEpochMilli();
  private static final String URL = "http://cdn.test/caf\u00e9%20menu.css";
  private static final List<LogEntry> EXPECTED =
      List.of(
          new LogEntry(TIME, "ann", "GET", URL, 200, 1234, null, null),
          new LogEntry(TIME + 1000, "bob", "GET", "http://cdn.test/b?v=1", 304, 0, null, null));

  private static final String COMMON =
      """
      ann - - [17/May/2015:10:05:03 +0000] "GET http://cdn.test/caf\u00e9%20menu.css HTTP/1.1" 200 1234
      bob - Bob Ray [17/May/2015:12:05:04 +0200] "GET http://cdn.test/b?v=1 HTTP/1.1" 304 -
      """;
  private static final String COMBINED = COMMON.replace("\n", " \"-\" \"Agent \\\"1\\\" 200 5\"\n");
  private static final String VIRTUAL_HOSTS =
      """
      cdn.test:80 ann - - [17/May/2015:10:05:03 +0000] "GET /caf\u00e9%20menu.css HTTP/1.1" 200 1234
      cdn.test:80 bob - - [17/May/2015:10:05:04 +0000] "GET /b?v=1 HTTP/1.1" 304 -
      """;
  private static final String SQUID =
      """
      1431857103.000     12 ann TCP_MISS/200 1234 GET http://cdn.test/caf\u00e9%20menu.css - HIER_DIRECT/cdn.test text/css
      1431857104.000      0 bob TCP_IMS_HIT/304 0 GET http://cdn.test/b?v=1 - HIER_NONE/- -
      """;
  private static final String W3C =
      """
      #Version: 1.0
      #Fields: date time c-ip cs-method cs-host cs-uri-stem cs-uri-query sc-status sc-bytes cs(User-Agent)
      2015-05-17 10:05:03 ann GET cdn.test /caf\u00e9%20menu.css - 200 1234 "An agent"
      #Date: 2015-05-17 00:00:00
      #Fields: c-ip\ttime\ts-operation\tcs-uri\tsc-bytes\tsc-status
      bob\t10:05:04\tGET\thttp://cdn.test/b?v=1\t-\t304
      """;
  private static final String HAR =
      """
      {"log": {"pages": [{"entries": 1}], "entries": [
        {"startedDateTime": "2015-05-17T12:05:03.000+02:00",
         "request": {"method": "GET", "url": "https://cdn.test/a", "headers": [{"name": "Referer", "value": "p"}]},
         "response": {"status": 200, "bodySize": 10, "content": {"size": 30, "text": "body"},
           "headers": [{"name": "Cache-Control", "value": "max-age=60"}, {"name": "ETag", "value": "x"}]}},
        {"startedDateTime": "2015-05-17T10:05:04Z",
         "request": {"method": "GET", "url": "https://cdn.test/b"},
         "response": {"status": 200, "bodySize": -1, "content": {"size": 7},
           "headers": [{"name": "cache-control", "value": "private, max-age=60"}]}}
      ]}}
      """;

  private final Remarks remarks = new Remarks();

  static List<String> logs() {
    return List.of(COMMON, COMBINED, VIRTUAL_HOSTS, SQUID, W3C);
  }

  private List<LogEntry> read(byte[] log) throws LogException {
    List<LogEntry> entries = new ArrayList<>();
    LogReader.read("log", new ByteArrayInputStream(log), remarks, entries::add);
    return entries;
  }

  private List<LogEntry> read(String log) throws LogException {
    return read(log.getBytes(UTF_8));
  }

  private static byte[] gzip(String text) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(bytes)) {
      out.write(text.getBytes(UTF_8));
    }
    return bytes.toByteArray();
  }

  @ParameterizedTest
  @MethodSource("logs")
  void everyFormatGivesTheSameRequestsHoweverItWasSaved(String log) throws IOException {
    for (String text :
        List.of(
            log,
            log.replace("\n", "\r\n"),
            log.replace("\n", "\r"),
            log.replace("\n", " \n\n"),
            log.strip(),
            "\ufeff" + log,
            log.replace("%20", " "))) {
      assertThat(read(text)).as(text).isEqualTo(EXPECTED);
    }
    for (Charset charset :
        List.of(ISO_8859_1, StandardCharsets.UTF_16, StandardCharsets.UTF_16LE)) {
      assertThat(read(log.getBytes(charset))).as(charset.name()).isEqualTo(EXPECTED);
    }
    assertThat(read(gzip(log))).isEqualTo(EXPECTED);
    assertThat(remarks.skipped()).isZero();
  }

  @ParameterizedTest
  @MethodSource("logs")
  void aCutLastLineIsSkippedAndCounted(String log) throws IOException {
    String last = Iterables.getLast(log.lines().toList());
    assertThat(read(log + last.substring(0, last.length() / 2))).isEqualTo(EXPECTED);
    assertThat(remarks.firstSkipped())
        .extracting(Remarks.Skipped::line)
        .containsExactly(log.lines().count() + 1);
  }

  @Test
  void aLastLineCutInsideItsSizeIsNeverTakenSilently() throws IOException {
    String cut = COMMON.substring(0, COMMON.indexOf("1234") + 2);
    assertThat(read(COMBINED + cut)).isEqualTo(EXPECTED);
    assertThat(read(COMMON + cut)).hasSize(3);
    assertThat(remarks.warnings()).singleElement().asString().contains("may be cut short");
  }

  @Test
  void theFirstFewSkippedLinesAreShownWithoutQueriesOrControlCharacters() throws IOException {
    assertThat(read("x".repeat(200_000) + "\r\n" + COMMON + "\u001b[2J/a?secret\r\n".repeat(9)))
        .isEqualTo(EXPECTED);
    assertThat(remarks.skipped()).isEqualTo(10);
    assertThat(remarks.firstSkipped())
        .extracting(Remarks.Skipped::line)
        .containsExactly(1L, 4L, 5L, 6L, 7L);
    assertThat(remarks.firstSkipped().get(0).why()).isEqualTo("longer than 128 KB");
    assertThat(remarks.firstSkipped().get(1).text()).isEqualTo(" [2J/a?...");
  }

  @Test
  void aGzipFileThatStopsEarlyGivesWhatItHasAndSaysSo() throws IOException {
    byte[] whole = gzip(COMMON);
    assertThat(read(Arrays.copyOf(whole, whole.length - 4))).isEqualTo(EXPECTED);
    assertThat(remarks.warnings()).singleElement().asString().contains("stops early");
  }

  @Test
  void aHarFileIsOneClientJudgedByItsHeaders() throws IOException {
    LogEntry.Caching minute = new LogEntry.Caching(true, Duration.ofMinutes(1), "x");
    assertThat(read("\ufeff" + HAR))
        .containsExactly(
            new LogEntry(TIME, "log", "GET", "https://cdn.test/a", 200, 10, "p", minute),
            new LogEntry(
                TIME + 1000,
                "log",
                "GET",
                "https://cdn.test/b",
                200,
                7,
                null,
                LogEntry.Caching.NEVER));
  }

  @Test
  void aHarFileIsReadInAnyEncodingAndWithLooserDates() throws IOException {
    String loose =
        HAR.replace("17T12:05:03.000+02:00", "17 12:05:03+0200")
            .replace("GET", " get")
            .replace("body\"", "caf\u00e9\"");
    for (Charset charset : List.of(UTF_8, ISO_8859_1, StandardCharsets.UTF_16)) {
      assertThat(read(loose.getBytes(charset))).isEqualTo(read(HAR));
    }
  }

  @Test
  void aHarFileThatIsCutShortGivesItsWholeEntries() throws IOException {
    assertThat(read(HAR.substring(0, HAR.indexOf("private")))).hasSize(1);
    assertThat(remarks.skipped()).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "''|is empty",
        "Dear diary|no known format",
        "{\"log\": {\"entries\": [{}]}}|line 1: the entry lacks its request",
        "{\"a\": 1}|no log.entries",
        "{\"log\": ]|not a valid HAR file, at line 1",
        "#Fields: date time cs-method cs-uri sc-status|no c-ip"
      })
  void anUnusableFileIsAnErrorThatNamesTheCause(String log, String cause) {
    assertThatThrownBy(() -> read(log))
        .isInstanceOf(LogException.class)
        .hasMessageContaining(cause);
  }

  @Property(seed = "7", tries = 1500)
  void aDamagedLogGivesSaneRequestsOrTheDocumentedError(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    String log = List.of(COMBINED, SQUID, W3C, HAR).get(random.nextInt(4));
    byte[] bytes = random.nextInt(8) == 0 ? gzip(log) : log.getBytes(UTF_8);
    for (int damage = random.nextInt(1, 6); damage > 0; damage--) {
      bytes[random.nextInt(bytes.length)] =
          random.nextBoolean() ? bytes[random.nextInt(bytes.length)] : (byte) random.nextInt();
    }
    try {
      assertThat(read(bytes)).isNotEmpty().allMatch(entry -> entry.size() >= 0);
    } catch (LogException e) {
      assertThat(e).hasMessageContaining("log");
    }
  }
}
