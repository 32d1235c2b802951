package squirrel.agent.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import com.google.common.collect.Streams;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import squirrel.agent.config.TomlOutline.Statement;

/** Changes one setting in valid TOML, and leaves the other lines and every comment as they are. */
final class TomlEditor {
  private TomlEditor() {}

  /** The text with the setting {@code section.key} set to {@code value}. */
  static String set(String text, String name, JsonNode value) {
    TomlOutline outline = TomlOutline.of(text);
    String section = name.substring(0, name.indexOf('.'));
    String key = name.substring(section.length() + 1);

    Optional<Statement> present = outline.find(s -> s.name().equals(name) && s.valueStart() >= 0);
    if (present.isPresent()) {
      return replace(text, present.get(), value);
    }
    Optional<Statement> inline = outline.find(s -> s.name().equals(section) && s.valueStart() >= 0);
    if (inline.isPresent()) {
      ObjectNode table = SettingsReader.tree(text).withObjectProperty(section);
      table.set(key, value);
      return replace(text, inline.get(), table);
    }
    Optional<Statement> last =
        Streams.findLast(outline.statements().stream().filter(s -> isIn(s, section)));
    if (last.isPresent()) {
      int at = TomlOutline.lineEnd(text, last.get().end());
      String line = (last.get().table().isEmpty() ? name : key) + " = " + render(value);
      return text.substring(0, at) + "\n" + line + text.substring(at);
    }
    String before = text.isBlank() ? "" : text.stripTrailing() + "\n\n";
    return before + "[" + section + "]\n" + key + " = " + render(value) + "\n";
  }

  private static boolean isIn(Statement statement, String section) {
    return statement.table().equals(section)
        || (statement.table().isEmpty() && statement.name().startsWith(section + "."));
  }

  private static String replace(String text, Statement statement, JsonNode value) {
    String old = text.substring(statement.valueStart(), statement.end());
    String fresh = value.isArray() && old.contains("\n") ? renderLines(old, value) : render(value);
    return text.substring(0, statement.valueStart()) + fresh + text.substring(statement.end());
  }

  /** Rewrites a list of several lines in its old order, dropping entries but never comments. */
  private static String renderLines(String old, JsonNode list) {
    Set<String> unwritten =
        new LinkedHashSet<>(list.valueStream().map(TomlEditor::render).toList());
    var out = new StringBuilder("[");
    boolean lineOpen = true;
    for (int at = 0; at < old.length(); at = TomlOutline.tokenEnd(old, at)) {
      String token = old.substring(at, TomlOutline.tokenEnd(old, at));
      String entry = token.startsWith("'") ? token.replace('\'', '"') : token;
      if (token.startsWith("#")) {
        out.append(lineOpen ? " " : "\n  ").append(token);
      } else if (token.equals("\n")) {
        lineOpen = false;
      } else if (unwritten.remove(entry)) {
        out.append("\n  ").append(entry).append(',');
        lineOpen = true;
      }
    }
    unwritten.forEach(entry -> out.append("\n  ").append(entry).append(','));
    return out.append("\n]").toString();
  }

  /** A value in TOML, whose strings, numbers and booleans can be written as JSON's are. */
  static String render(JsonNode value) {
    if (value.isArray()) {
      return value
          .valueStream()
          .map(TomlEditor::render)
          .collect(Collectors.joining(", ", "[", "]"));
    }
    if (value.isObject()) {
      return value.isEmpty()
          ? "{}"
          : value
              .propertyStream()
              .map(field -> TextNode.valueOf(field.getKey()) + " = " + render(field.getValue()))
              .collect(Collectors.joining(", ", "{ ", " }"));
    }
    return value.toString();
  }
}
