package squirrel.agent.config;

import com.google.common.base.CharMatcher;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Where each statement of a TOML text stands. Jackson reads the values but forgets their places and
 * the comments, which error messages and edits both need. Takes any text with "\n" line ends.
 */
record TomlOutline(String text, List<Statement> statements) {

  /**
   * A table header or an assignment, as offsets into the text, without its trailing comment.
   *
   * @param table the dotted name of the table that it opens or stands in
   * @param name its full dotted name
   * @param valueStart -1 if it assigns nothing
   */
  record Statement(String table, String name, int start, int valueStart, int end) {}

  static TomlOutline of(String text) {
    List<Statement> statements = new ArrayList<>();
    String table = "";
    int at = 0;
    while (at < text.length()) {
      if (isSpace(text.charAt(at)) || text.charAt(at) == '#') {
        at = tokenEnd(text, at);
      } else {
        Statement statement = statement(text, at, table);
        statements.add(statement);
        table = statement.table();
        at = statement.end();
      }
    }
    return new TomlOutline(text, statements);
  }

  /** The line that sets this name, or else something within it, or else what it is within. */
  int lineOf(String name) {
    return find(other -> other.name().equals(name))
        .or(() -> find(other -> other.name().startsWith(name + ".")))
        .or(() -> find(other -> name.startsWith(other.name() + ".")))
        .map(statement -> lineAt(statement.start()))
        .orElse(1);
  }

  int lineAt(int offset) {
    return 1 + CharMatcher.is('\n').countIn(text.substring(0, offset));
  }

  Optional<Statement> find(Predicate<Statement> wanted) {
    return statements.stream().filter(wanted).findFirst();
  }

  private static Statement statement(String text, int start, String table) {
    int equals = -1;
    int depth = 0;
    int end = start + 1;
    for (int at = start; at < text.length(); ) {
      char c = text.charAt(at);
      if (c == '\n' && (depth <= 0 || equals < 0)) {
        break;
      }
      depth += c == '[' || c == '{' ? 1 : c == ']' || c == '}' ? -1 : 0;
      equals = c == '=' && equals < 0 ? at : equals;
      at = tokenEnd(text, at);
      end = isSpace(c) || c == '#' ? end : at;
    }
    if (equals < 0) {
      String name = dotted(text.substring(start, end));
      return new Statement(name, name, start, -1, end);
    }
    int valueStart = equals + 1;
    while (valueStart < end && isSpace(text.charAt(valueStart))) {
      valueStart++;
    }
    String key = dotted(text.substring(start, equals));
    return new Statement(table, table.isEmpty() ? key : table + "." + key, start, valueStart, end);
  }

  /** The offset after the comment, string or single character that starts at {@code at}. */
  static int tokenEnd(String text, int at) {
    char first = text.charAt(at);
    if (first == '#') {
      return lineEnd(text, at);
    }
    if (first != '"' && first != '\'') {
      return at + 1;
    }
    String triple = String.valueOf(first).repeat(3);
    String quote = text.startsWith(triple, at) ? triple : String.valueOf(first);
    for (int i = at + quote.length(); i < text.length(); i++) {
      if (text.startsWith(quote, i)) {
        return i + quote.length();
      } else if (text.charAt(i) == '\n' && quote.length() == 1) {
        return i;
      } else if (first == '"' && text.charAt(i) == '\\') {
        i++;
      }
    }
    return text.length();
  }

  static int lineEnd(String text, int at) {
    int end = text.indexOf('\n', at);
    return end < 0 ? text.length() : end;
  }

  private static String dotted(String key) {
    return CharMatcher.anyOf("[]\"' \t").removeFrom(key);
  }

  private static boolean isSpace(char c) {
    return c == ' ' || c == '\t' || c == '\n';
  }
}
