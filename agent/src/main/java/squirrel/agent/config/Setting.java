package squirrel.agent.config;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Map;
import java.util.function.Function;

/**
 * One setting: its dotted name, its default, and how its value is read.
 *
 * @param fallback the default, as it would be typed
 * @param reader throws {@link SettingsException} with the cause if the value will not do
 */
record Setting<T>(String name, JsonNode fallback, Function<JsonNode, T> reader) {

  /** This setting's value among {@code values}, or its default. */
  T in(Map<String, JsonNode> values) {
    return reader.apply(values.getOrDefault(name, fallback));
  }

  void check(JsonNode value) {
    try {
      var unused = reader.apply(value);
    } catch (SettingsException e) {
      throw new SettingsException(name + ": " + e.getMessage());
    }
  }
}
