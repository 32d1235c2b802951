package squirrel.agent.config;

import com.google.common.base.CharMatcher;
import com.google.common.base.Utf8;
import com.google.common.primitives.Bytes;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;

/**
 * A text file as some editor saved it, which can be saved the same way again.
 *
 * @param text with "\n" line ends and no byte-order mark
 */
record SavedText(String text, Charset charset, boolean marked, String lineEnd) {
  static final SavedText EMPTY =
      new SavedText("", StandardCharsets.UTF_8, false, System.lineSeparator());
  private static final String MARK = "\ufeff";

  /**
   * Decodes UTF-8, UTF-16 or UTF-32. A legacy code page will do while only comments depend on
   * which.
   *
   * @throws SettingsException naming a line that cannot be read for certain
   */
  static SavedText decode(byte[] bytes) {
    Charset charset = detect(bytes);
    String raw = new String(bytes, charset);
    String text = CharMatcher.anyOf(MARK).trimLeadingFrom(raw).replaceAll("\r+\n?", "\n");
    if (charset.equals(StandardCharsets.ISO_8859_1)) {
      requireAsciiOutsideComments(text);
    }
    // The UTF-32 decoders swallow the mark, so look for it in the bytes.
    boolean marked =
        charset.newEncoder().canEncode(MARK) && Bytes.indexOf(bytes, MARK.getBytes(charset)) == 0;
    return new SavedText(text, charset, marked, raw.contains("\r\n") ? "\r\n" : "\n");
  }

  /** The bytes of {@code changed}, in this file's encoding where that can hold them. */
  byte[] encode(String changed) {
    String whole = (marked ? MARK : "") + changed.replace("\n", lineEnd);
    boolean legacy = charset.equals(StandardCharsets.ISO_8859_1);
    return whole.getBytes(legacy && firstNonAscii(changed) >= 0 ? StandardCharsets.UTF_8 : charset);
  }

  private static Charset detect(byte[] bytes) {
    String start = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
    if (start.matches("(fffe|..00)0000")) {
      return Charset.forName("UTF-32LE");
    } else if (start.matches("0000(feff|00..)")) {
      return Charset.forName("UTF-32BE");
    } else if (start.matches("(fffe|..00).*")) {
      return StandardCharsets.UTF_16LE;
    } else if (start.matches("(feff|00..).*")) {
      return StandardCharsets.UTF_16BE;
    }
    return Utf8.isWellFormed(bytes) ? StandardCharsets.UTF_8 : StandardCharsets.ISO_8859_1;
  }

  private static void requireAsciiOutsideComments(String text) {
    int at = firstNonAscii(text);
    if (at >= 0) {
      throw SettingsException.atLine(
          TomlOutline.of(text).lineAt(at),
          "this line is in an unknown encoding; save the file as UTF-8");
    }
  }

  /** The offset of the first token, comments apart, that is not ASCII; or -1. */
  private static int firstNonAscii(String text) {
    for (int at = 0; at < text.length(); at = TomlOutline.tokenEnd(text, at)) {
      String token = text.substring(at, TomlOutline.tokenEnd(text, at));
      if (!token.startsWith("#") && !CharMatcher.ascii().matchesAllOf(token)) {
        return at;
      }
    }
    return -1;
  }
}
