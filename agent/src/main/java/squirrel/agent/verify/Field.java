package squirrel.agent.verify;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import java.util.List;
import org.eclipse.jetty.http.HttpFields;

/** A header field as it is signed and sent. Nothing in it can start another field. */
public record Field(String name, String value) {
  public static final int MAX_BYTES = 64 * 1024;

  private static final CharMatcher TOKEN =
      CharMatcher.inRange('!', '~').and(CharMatcher.noneOf("\"(),/:;<=>?@[\\]{}")).precomputed();
  private static final CharMatcher TEXT =
      CharMatcher.inRange(' ', '~')
          .or(CharMatcher.inRange('\u0080', '\u00ff'))
          .or(CharMatcher.is('\t'))
          .precomputed();

  public Field {
    checkArgument(!name.isEmpty() && TOKEN.matchesAllOf(name), "a header's name is not a token");
    checkArgument(TEXT.matchesAllOf(value), "a header's value has a control character");
  }

  public static List<Field> of(HttpFields headers) {
    return headers.stream()
        .map(field -> new Field(field.getName(), Strings.nullToEmpty(field.getValue())))
        .toList();
  }

  public static HttpFields toHeaders(List<Field> fields) {
    HttpFields.Mutable headers = HttpFields.build();
    fields.forEach(field -> headers.add(field.name, field.value));
    return headers.asImmutable();
  }

  /**
   * An unchangeable copy of a list from outside, or IllegalArgumentException if it is too large.
   */
  public static List<Field> bounded(List<Field> fields) {
    checkArgument(
        fields.stream().mapToLong(field -> field.name.length() + field.value.length() + 4).sum()
            <= MAX_BYTES,
        "the headers are larger than 64 KB");
    return List.copyOf(fields);
  }
}
