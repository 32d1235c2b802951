package squirrel.agent.rules;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/**
 * An entity tag (RFC 9110, section 8.8.3).
 *
 * @param opaque the text between the quotes
 */
public record EntityTag(boolean weak, String opaque) {
  /** A response's ETag, if it has a well-formed one. */
  public static Optional<EntityTag> of(HttpFields response) {
    String value = response.get(HttpHeader.ETAG);
    return value == null ? Optional.empty() : parse(value);
  }

  /** Reads exactly one tag. */
  public static Optional<EntityTag> parse(String text) {
    String tag = text.strip();
    boolean weak = tag.startsWith("W/");
    int open = weak ? 2 : 0;
    if (!tag.startsWith("\"", open) || tag.indexOf('"', open + 1) != tag.length() - 1) {
      return Optional.empty();
    }
    return Optional.of(new EntityTag(weak, tag.substring(open + 1, tag.length() - 1)));
  }

  /** The well-formed tags of a list. Unlike in a quoted string, a backslash escapes nothing. */
  static List<EntityTag> parseList(String text) {
    List<EntityTag> tags = new ArrayList<>();
    boolean quoted = false;
    int start = 0;
    for (int i = 0; i <= text.length(); i++) {
      if (i == text.length() || (text.charAt(i) == ',' && !quoted)) {
        parse(text.substring(start, i)).ifPresent(tags::add);
        start = i + 1;
      } else if (text.charAt(i) == '"') {
        quoted = !quoted;
      }
    }
    return tags;
  }

  /** Whether both name the same bytes. */
  boolean matchesStrongly(EntityTag other) {
    return !weak && !other.weak && matchesWeakly(other);
  }

  /** Whether both name the same content. */
  boolean matchesWeakly(EntityTag other) {
    return opaque.equals(other.opaque);
  }

  @Override
  public String toString() {
    return (weak ? "W/\"" : "\"") + opaque + '"';
  }
}
