package squirrel.agent.accesslog;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.google.common.base.Ascii;
import com.google.common.base.Strings;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Url;
import squirrel.agent.rules.Freshness;
import squirrel.agent.rules.Storability;
import squirrel.agent.store.Head;

/** The fields of a HAR entry that decide caching. Any may be missing. */
record HarEntry(
    @Nullable String startedDateTime, @Nullable Request request, @Nullable Response response) {
  private static final Pattern METHOD = Pattern.compile("[A-Z_-]+");
  private static final Pattern BARE_OFFSET = Pattern.compile("([+-]\\d\\d)(\\d\\d)$");

  record Header(@Nullable String name, @Nullable String value) {}

  record Request(@Nullable String method, @Nullable String url, @Nullable List<Header> headers) {}

  record Content(long size) {}

  record Response(
      int status,
      @Nullable List<Header> headers,
      long bodySize,
      @JsonProperty("_transferSize") long transferSize,
      @Nullable Content content) {

    long decodedSize() {
      return content == null ? 0 : Math.max(0, content.size());
    }

    /**
     * What crossed the network; for an answer from the browser's cache, only the content is known.
     */
    long size() {
      return bodySize > 0 ? bodySize : transferSize > 0 ? transferSize : decodedSize();
    }
  }

  LogEntry toLogEntry(String client) throws BadLine {
    if (request == null || response == null || request.method() == null || request.url() == null) {
      throw new BadLine("the entry lacks its request or its response");
    }
    Instant time = time();
    HttpFields sent = fields(request.headers());
    String method = Ascii.toUpperCase(request.method().strip());
    if (!METHOD.matcher(method).matches()) {
      throw new BadLine("the method is not a word like GET");
    }
    String url = request.url().strip().replace(" ", "%20");
    return new LogEntry(
        time.toEpochMilli(),
        client,
        method,
        url,
        response.status(),
        LineFormat.size(Long.toString(response.size())),
        sent.get(HttpHeader.REFERER),
        judge(method, url, sent, response, time));
  }

  /** The agent's own rules; null when the entry has no headers for them to go by. */
  private static LogEntry.@Nullable Caching judge(
      String method, String target, HttpFields sent, Response response, Instant time) {
    HttpFields received = fields(response.headers());
    if (received.size() == 0) {
      return null;
    }
    Url url;
    try {
      url = Url.parse(target);
    } catch (IllegalArgumentException e) {
      // Browsers also record data:, blob: and ws: URLs.
      return LogEntry.Caching.NEVER;
    }
    Call call = Call.of(method, url, sent, Client.BROWSER);
    if (!method.equals("GET")
        || response.status() != HttpStatus.OK_200
        || url.query() != null
        || Storability.ofResponse(call, response.status(), received).isPresent()) {
      return LogEntry.Caching.NEVER;
    }
    Head head =
        new Head(
            url.key(), url, "", response.status(), received, time, Duration.ZERO, Provenance.LOCAL);
    return new LogEntry.Caching(
        true,
        Freshness.of(head).isFresh(time) ? Freshness.lifetime(head) : Duration.ZERO,
        requireNonNullElse(received.get(HttpHeader.ETAG), Long.toString(response.decodedSize())));
  }

  private Instant time() throws BadLine {
    try {
      String iso =
          BARE_OFFSET
              .matcher(Strings.nullToEmpty(startedDateTime).strip().replace(' ', 'T'))
              .replaceFirst("$1:$2");
      return Instant.ofEpochMilli(OffsetDateTime.parse(iso).toInstant().toEpochMilli());
    } catch (DateTimeException | ArithmeticException e) {
      throw new BadLine("startedDateTime is not like 2015-05-17T10:05:03.000Z");
    }
  }

  private static HttpFields fields(@Nullable List<Header> headers) {
    HttpFields.Mutable fields = HttpFields.build();
    for (Header header : headers == null ? List.<Header>of() : headers) {
      if (header != null && header.name() != null && header.value() != null) {
        fields.add(header.name().strip(), header.value().strip());
      }
    }
    return fields.asImmutable();
  }
}
