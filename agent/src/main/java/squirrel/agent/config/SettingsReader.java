package squirrel.agent.config;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.toml.TomlFactory;
import com.fasterxml.jackson.dataformat.toml.TomlMapper;
import com.google.common.base.CharMatcher;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** Reads the text of a settings file into checked values, or names the first line that is wrong. */
final class SettingsReader {
  /** What a file without a {@code format} line is, and the newest that this release reads. */
  private static final int FORMAT = 1;

  private static final int MAX_NESTING = 16;
  private static final TomlMapper TOML =
      new TomlMapper(
          TomlFactory.builder()
              .streamReadConstraints(
                  StreamReadConstraints.builder().maxNestingDepth(MAX_NESTING).build())
              .build());

  private final String text;
  private final Map<String, Setting<?>> known;
  private final Map<String, JsonNode> values = new LinkedHashMap<>();

  private SettingsReader(String text, Map<String, Setting<?>> known) {
    this.text = text;
    this.known = known;
  }

  /** The values that the text sets, by dotted name. */
  static Map<String, JsonNode> read(String toml, Map<String, Setting<?>> known) {
    var reader = new SettingsReader(toml.replaceAll("\r+\n?", "\n"), known);
    reader.collect("", reader.withoutFormat(tree(reader.text)));
    return reader.values;
  }

  static JsonNode tree(String text) {
    requireShallowNames(text);
    try {
      return TOML.readTree(text);
    } catch (JsonProcessingException e) {
      throw syntaxError(text, e);
    }
  }

  /** The parser limits brackets, but each dot of a name is a level too. */
  private static void requireShallowNames(String text) {
    int dots = 0;
    for (int at = 0; at < text.length(); at = TomlOutline.tokenEnd(text, at)) {
      char c = text.charAt(at);
      dots = c == '.' ? dots + 1 : c == '\n' || c == ',' || c == '=' ? 0 : dots;
      if (dots > MAX_NESTING) {
        throw SettingsException.atLine(
            TomlOutline.of(text).lineAt(at), "a name has over " + MAX_NESTING + " parts");
      }
    }
  }

  /** Checked first: a newer file's other lines would be taken for spelling mistakes. */
  private JsonNode withoutFormat(JsonNode file) {
    JsonNode format = file instanceof ObjectNode table ? table.remove("format") : null;
    if (format == null || (format.isInt() && format.intValue() == FORMAT)) {
      return file;
    }
    throw SettingsException.atLine(
        TomlOutline.of(text).lineOf("format"),
        format.isIntegralNumber() && format.asLong() > FORMAT
            ? "this file is for a newer Squirrel (format " + format + "); upgrade to read it"
            : "format must be " + FORMAT + ", or left out");
  }

  private void collect(String prefix, JsonNode table) {
    for (Map.Entry<String, JsonNode> field : table.properties()) {
      String name = prefix + field.getKey();
      JsonNode value = field.getValue();
      if (value.isObject() && isSection(name)) {
        collect(name + ".", value);
        continue;
      }
      try {
        find(name, known).check(value);
      } catch (SettingsException e) {
        throw SettingsException.atLine(
            TomlOutline.of(text).lineOf(name), String.valueOf(e.getMessage()));
      }
      values.put(name, value);
    }
  }

  private boolean isSection(String name) {
    return known.keySet().stream().anyMatch(setting -> setting.startsWith(name + "."));
  }

  static Setting<?> find(String name, Map<String, Setting<?>> known) {
    Setting<?> setting = known.get(name);
    if (setting == null) {
      throw new SettingsException(
          SettingsException.quote(name)
              + " is not a setting; "
              + Spelling.advice(name, known.keySet()));
    }
    return setting;
  }

  /** The parser reports where it gave up, which can be lines after the statement at fault. */
  private static SettingsException syntaxError(String text, JsonProcessingException e) {
    String cause = e.getOriginalMessage().replaceAll("[\\p{Cc}\\p{Cf}]", "?");
    TomlOutline outline = TomlOutline.of(text);
    Set<String> seen = new HashSet<>();
    for (TomlOutline.Statement statement : outline.statements()) {
      if (!seen.add(statement.name()) && !statement.name().isEmpty()) {
        return SettingsException.atLine(
            outline.lineAt(statement.start()),
            SettingsException.quote(statement.name()) + " appears twice; merge the two");
      }
      String source = text.substring(statement.start(), statement.end());
      if (!isToml(source)) {
        return SettingsException.atLine(
            outline.lineAt(statement.start()), hint(source) + " (" + cause + ")");
      }
    }
    JsonLocation place = e.getLocation();
    return SettingsException.atLine(
        place == null ? 1 : Math.max(1, place.getLineNr()), "this is not TOML (" + cause + ")");
  }

  private static boolean isToml(String source) {
    try {
      return TOML.readTree(source) != null;
    } catch (JsonProcessingException e) {
      return false;
    }
  }

  private static String hint(String source) {
    if (CharMatcher.anyOf("\u201c\u201d\u201e\u2018\u2019").matchesAnyOf(source)) {
      return "curly quotes are not quotes here; use straight ones (\")";
    }
    if (CharMatcher.anyOf("\u00a0\u202f\u200b\ufeff").matchesAnyOf(source)) {
      return "there is an invisible character, such as a no-break space; type the line again";
    }
    if (source.contains("\\")) {
      return "write a path with backslashes in single quotes: 'C:\\roots.pem'";
    }
    return "expected [section] or name = value, with text in quotes, as in size = \"2GB\"";
  }
}
