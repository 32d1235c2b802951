package squirrel.agent.inventory;

import com.google.common.base.CharMatcher;
import com.google.common.escape.Escaper;
import com.google.common.net.PercentEscaper;
import java.util.List;
import java.util.stream.Stream;
import squirrel.agent.http.Url;

/** A URL as a person types or pastes it. */
final class TypedUrl {
  private static final CharMatcher WRAPPING =
      CharMatcher.whitespace().or(CharMatcher.anyOf("\"<>\u201c\u201d\ufeff"));
  private static final Escaper AS_BROWSERS_SEND =
      new PercentEscaper("!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~", false);

  private TypedUrl() {}

  /**
   * The URLs that it may stand for: as browsers send it, with spaces and non-ASCII letters escaped,
   * and then as typed, which is how some tools do.
   *
   * @throws IllegalArgumentException if it is no URL
   */
  static List<Url> spellings(String typed) {
    String text = WRAPPING.trimFrom(typed);
    try {
      Url escaped = Url.parse(AS_BROWSERS_SEND.escape(text));
      return text.contains(" ")
          ? List.of(escaped)
          : Stream.of(escaped, Url.parse(text)).distinct().toList();
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("cannot read the URL: " + e.getMessage(), e);
    }
  }
}
