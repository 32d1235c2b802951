package squirrel.agent.rules;

import com.google.common.base.Splitter;
import java.net.URL;
import java.time.Duration;
import java.time.Instant;
import org.eclipse.jetty.http.DateGenerator;
import org.eclipse.jetty.http.HttpFields;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Url;
import squirrel.agent.store.Head;

/** Header fields, requests and heads from a few lines of text. */
public final class Messages {
  public static final Instant NOW = Instant.parse("2026-03-02T12:00:00Z");
  public static final Url URL = Url.parse("https://cdn.test/lib/a.js");

  private Messages() {}

  /** Fields from lines such as {@code Age: 3}. A table cell holds several, parted by {@code &}. */
  public static HttpFields fields(String... lines) {
    HttpFields.Mutable fields = HttpFields.build();
    for (String cell : lines) {
      for (String line : Splitter.on(" & ").omitEmptyStrings().split(cell)) {
        int colon = line.indexOf(':');
        fields.add(line.substring(0, colon), line.substring(colon + 1).strip());
      }
    }
    return fields.asImmutable();
  }

  public static Call get(String... lines) {
    return Call.of("GET", URL, fields(lines), Client.TOOL);
  }

  /** The HTTP date that lies {@code seconds} after {@link #NOW}. */
  public static String date(long seconds) {
    return DateGenerator.formatDate(NOW.plusSeconds(seconds));
  }

  /** A response to {@code request} that arrived new at {@link #NOW}. */
  static Head head(int status, HttpFields request, HttpFields response) {
    return new Head(
        URL.key(),
        URL,
        Variants.key(request, response),
        status,
        response,
        NOW,
        Duration.ZERO,
        Provenance.LOCAL);
  }

  static Head head(String... response) {
    return head(200, fields(), fields(response));
  }
}
