package squirrel.agent.accesslog;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.CharMatcher;
import com.google.common.base.Utf8;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/** Turns a log's bytes into lines: through gzip, any line ending, UTF-8, UTF-16 or Latin-1. */
final class LogText {
  /** Longer lines are cut here and marked, so that a file without line ends costs no memory. */
  static final int MAX_LINE = 128 * 1024;

  /**
   * A line without its ending.
   *
   * @param ended false for a last line that stops without one
   */
  record Line(long number, String text, boolean ended) {
    boolean tooLong() {
      return text.length() > MAX_LINE;
    }
  }

  private final Reader reader;
  private final boolean bytewise;
  private final char[] buffer = new char[64 * 1024];
  private final StringBuilder line = new StringBuilder();
  private int position;
  private int filled;
  private long number;
  private boolean afterReturn;
  private boolean cutShort;

  /** Reads what {@link #unzipped} returned. */
  LogText(InputStream in) throws IOException {
    Charset charset = wideCharset(peek(in, 2)).orElse(ISO_8859_1);
    bytewise = charset.equals(ISO_8859_1);
    reader = new InputStreamReader(in, charset);
  }

  /** The stream's content, which can be peeked at. */
  static InputStream unzipped(InputStream raw) throws IOException {
    InputStream in = new BufferedInputStream(raw, 64 * 1024);
    byte[] start = peek(in, 2);
    boolean gzip = start.length == 2 && start[0] == 0x1f && start[1] == (byte) 0x8b;
    return gzip ? new BufferedInputStream(new GZIPInputStream(in, 64 * 1024)) : in;
  }

  static byte[] peek(InputStream in, int length) throws IOException {
    in.mark(length);
    byte[] start = in.readNBytes(length);
    in.reset();
    return start;
  }

  /** Whether a gzip stream stopped before its end. */
  boolean cutShort() {
    return cutShort;
  }

  @Nullable Line next() throws IOException {
    line.setLength(0);
    while (position < filled || fill()) {
      if (afterReturn && buffer[position] == '\n') {
        position++;
      }
      int start = position;
      while (position < filled && buffer[position] != '\n' && buffer[position] != '\r') {
        position++;
      }
      line.append(buffer, start, Math.min(position - start, MAX_LINE + 1 - line.length()));
      afterReturn = position < filled && buffer[position] == '\r';
      if (position < filled) {
        position++;
        return finish(true);
      }
    }
    return line.isEmpty() ? null : finish(false);
  }

  private boolean fill() throws IOException {
    position = 0;
    try {
      filled = cutShort ? 0 : Math.max(0, reader.read(buffer));
    } catch (EOFException e) {
      cutShort = true;
      filled = 0;
    }
    return filled > 0;
  }

  private Line finish(boolean ended) {
    String text = line.toString();
    if (text.length() <= MAX_LINE && !CharMatcher.ascii().matchesAllOf(text)) {
      // Each line is judged alone: one log may hold URLs from clients of both kinds.
      byte[] bytes = text.getBytes(ISO_8859_1);
      text = bytewise && Utf8.isWellFormed(bytes) ? new String(bytes, UTF_8) : text;
      text = CharMatcher.is('\ufeff').trimLeadingFrom(text);
    }
    return new Line(++number, text, ended);
  }

  static Optional<Charset> wideCharset(byte[] start) {
    if (start.length < 2) {
      return Optional.empty();
    } else if ((start[0] == -1 && start[1] == -2) || (start[0] != 0 && start[1] == 0)) {
      return Optional.of(StandardCharsets.UTF_16LE);
    } else if ((start[0] == -2 && start[1] == -1) || (start[0] == 0 && start[1] != 0)) {
      return Optional.of(StandardCharsets.UTF_16BE);
    }
    return Optional.empty();
  }
}
