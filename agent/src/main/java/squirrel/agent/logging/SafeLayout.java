package squirrel.agent.logging;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.IThrowableProxy;
import ch.qos.logback.core.LayoutBase;
import com.google.common.base.Ascii;
import com.google.common.base.Strings;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Writes an event so that it can neither leak a secret nor forge a line. Our own messages are
 * written to hold no secret, but those of libraries and exceptions quote whatever they were handed.
 */
final class SafeLayout extends LayoutBase<ILoggingEvent> {
  private static final int MAX_MESSAGE = 2_000;
  private static final int MAX_FRAMES = 12;
  private static final int MAX_CAUSES = 5;
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyy-MM-dd HH:mm:ss.SSS", Locale.ROOT);

  private static final Pattern QUERY = Pattern.compile("\\?\\S+");

  /** A query with an "@" in it or a password with a "?": either side may be the secret. */
  private static final Pattern QUERY_OR_USER_INFO = Pattern.compile("://[^/\\s?]*\\?[^/\\s]*@\\S*");

  private static final Pattern USER_INFO = Pattern.compile("://[^/\\s]*@");
  private static final Pattern CREDENTIAL =
      Pattern.compile("(?is)(cookie|authorization)\\s*[:=].*");

  /** How Jetty quotes the contents of a buffer. */
  private static final Pattern BUFFER = Pattern.compile("(?s)=\\{.*<<<.*");

  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");

  @Override
  public String doLayout(ILoggingEvent event) {
    String logger = event.getLoggerName();
    // A library's arguments are requests and buffers, so only its fixed words are kept.
    String message =
        logger.startsWith("squirrel.") ? event.getFormattedMessage() : event.getMessage();
    var out = new StringBuilder(TIME.format(event.getInstant().atZone(ZoneId.systemDefault())));
    out.append(' ').append(Strings.padEnd(event.getLevel().toString(), 5, ' '));
    out.append(' ').append(logger.substring(logger.lastIndexOf('.') + 1));
    out.append(": ").append(scrub(message)).append('\n');
    IThrowableProxy thrown = event.getThrowableProxy();
    for (int depth = 0; thrown != null && depth < MAX_CAUSES; depth++, thrown = thrown.getCause()) {
      out.append("  ")
          .append(thrown.getClassName())
          .append(": ")
          .append(scrub(thrown.getMessage()))
          .append('\n');
      Arrays.stream(thrown.getStackTraceElementProxyArray())
          .limit(MAX_FRAMES)
          .forEach(frame -> out.append("    ").append(frame).append('\n'));
    }
    return out.toString();
  }

  static String scrub(@Nullable String message) {
    String text = Ascii.truncate(Strings.nullToEmpty(message), MAX_MESSAGE, "...");
    text = BUFFER.matcher(text).replaceAll("");
    text = CREDENTIAL.matcher(text).replaceAll("$1: (hidden)");
    text = QUERY_OR_USER_INFO.matcher(text).replaceAll("://");
    text = USER_INFO.matcher(text).replaceAll("://");
    text = QUERY.matcher(text).replaceAll("");
    return CONTROL.matcher(text).replaceAll(" ");
  }
}
