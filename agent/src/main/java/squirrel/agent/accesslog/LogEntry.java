package squirrel.agent.accesslog;

import com.google.common.base.Ascii;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * One request in a log.
 *
 * @param time milliseconds since 1970
 * @param size bytes sent to the client
 * @param page the Referer, where the log has it
 * @param caching what the headers say, where the log has them
 */
public record LogEntry(
    long time,
    String client,
    String method,
    String url,
    int status,
    long size,
    @Nullable String page,
    @Nullable Caching caching) {

  /**
   * The caching rules' verdict on a response.
   *
   * @param version the same for two responses with the same body
   */
  public record Caching(boolean storable, Duration lifetime, String version) {
    static final Caching NEVER = new Caching(false, Duration.ZERO, "");
  }

  public LogEntry {
    method = Ascii.toUpperCase(method);
    url = url.replace(" ", "%20");
    page = page == null || page.isEmpty() || page.equals("-") ? null : page;
  }
}
