package squirrel.agent.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Ascii;
import com.google.common.base.CharMatcher;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import squirrel.agent.internal.MemberNames;
import squirrel.protocol.id.NodeId;

/** Reads the plain kinds of value. Each method throws {@link SettingsException} with the cause. */
final class Values {
  private static final int MAX_LIST = 2_000;

  private Values() {}

  static boolean flag(JsonNode value) {
    if (!value.isBoolean()) {
      throw wrong(value, "true or false, without quotes");
    }
    return value.booleanValue();
  }

  static int whole(JsonNode value, int least, int most) {
    boolean fits = value.isIntegralNumber() && value.canConvertToInt();
    if (!fits || value.intValue() < least || value.intValue() > most) {
      String hint = value.isTextual() ? ", without quotes" : "";
      throw wrong(value, "a whole number from " + least + " to " + most + hint);
    }
    return value.intValue();
  }

  static double share(JsonNode value) {
    if (!value.isNumber() || !(value.doubleValue() >= 0 && value.doubleValue() <= 1)) {
      throw wrong(value, "a number from 0 to 1, such as 0.02 for 2%");
    }
    return value.doubleValue();
  }

  static long size(JsonNode value) {
    if (!value.isTextual() && !value.isIntegralNumber()) {
      throw wrong(value, "a size in quotes, such as \"500MB\" or \"2GB\"");
    }
    return Sizes.parse(value.asText());
  }

  /** A size for each second, which may say so. Small "b" before "ps" or "/s" would mean bits. */
  static long rate(JsonNode value) {
    if (!value.isTextual()) {
      return size(value);
    }
    if (text(value).matches("(?s).*[KMG]b/s")) {
      throw wrong(value, "bytes a second, such as \"5MB\" (divide bits by 8)");
    }
    return Sizes.parse(text(value).replaceFirst("/[sS]$", ""));
  }

  static String text(JsonNode value) {
    if (!value.isTextual()) {
      throw wrong(value, "text in quotes");
    }
    return CharMatcher.whitespace().trimFrom(value.textValue());
  }

  static String extensionId(String typed) {
    if (!typed.matches("[a-p]{32}|\\{[\\p{XDigit}-]{36}}|[\\w.-]{0,40}@[\\w.-]{1,40}")) {
      throw new SettingsException(
          SettingsException.quote(typed)
              + " is not an add-on's id: Chromium's are 32 letters from a to p, and Firefox's look like name@example.org");
    }
    return typed;
  }

  static String memberName(String typed) {
    if (typed.codePointCount(0, typed.length()) > MemberNames.MAX_LENGTH) {
      throw new SettingsException("a name has " + MemberNames.MAX_LENGTH + " characters at most");
    }
    return MemberNames.clean(typed);
  }

  static NodeId nodeId(String typed) {
    if (!typed.matches("\\p{XDigit}{32}")) {
      throw new SettingsException(
          SettingsException.quote(typed)
              + " is not a node id, which is the 32 hex digits that `squirrel status` shows");
    }
    return NodeId.parse(Ascii.toLowerCase(typed));
  }

  static Optional<Path> path(String typed) {
    // In double quotes, TOML turns the \t of C:\temp into a tab.
    if (CharMatcher.javaIsoControl().matchesAnyOf(typed)) {
      throw new SettingsException(
          "write a path with backslashes in single quotes: 'C:\\roots.pem'");
    }
    try {
      return typed.isEmpty() ? Optional.empty() : Optional.of(Path.of(typed));
    } catch (InvalidPathException e) {
      throw new SettingsException(SettingsException.quote(typed) + " is not a path");
    }
  }

  static <T> List<T> list(JsonNode value, Function<String, T> parser) {
    if (!value.isArray()) {
      throw wrong(value, "a list in brackets, such as [\"one\", \"two\"]");
    }
    if (value.size() > MAX_LIST) {
      throw new SettingsException("has " + value.size() + " entries; the most is " + MAX_LIST);
    }
    return value.valueStream().map(Values::text).map(parser).distinct().toList();
  }

  static <E extends Enum<E>> E choice(String typed, Class<E> type) {
    String wanted = Ascii.toLowerCase(typed).replace('_', '-').replace(' ', '-');
    List<String> spellings = new ArrayList<>();
    for (E constant : type.getEnumConstants()) {
      if (spelling(constant).equals(wanted)) {
        return constant;
      }
      spellings.add('"' + spelling(constant) + '"');
    }
    throw new SettingsException(
        "expected one of "
            + String.join(", ", spellings)
            + ", but found "
            + SettingsException.quote(typed));
  }

  static String spelling(Enum<?> constant) {
    return Ascii.toLowerCase(constant.name()).replace('_', '-');
  }

  static SettingsException wrong(JsonNode value, String expected) {
    String found =
        switch (value.getNodeType()) {
          case ARRAY -> "a list";
          case OBJECT -> "a table";
          case STRING -> SettingsException.quote(value.textValue());
          default -> Ascii.truncate(value.asText(), 40, "...");
        };
    return new SettingsException("expected " + expected + ", but found " + found);
  }
}
