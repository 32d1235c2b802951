package squirrel.agent.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.ImmutableMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import squirrel.protocol.id.NodeId;

/**
 * What the machine-wide file and the user's file say together. The user's value wins, unless the
 * setting is locked.
 *
 * @param values every setting by dotted name, as typed, defaults included
 * @param groupCode the group that an administrator has chosen, if any, which locks the group
 * @param keepers those that an administrator has named
 */
public record Configuration(
    Settings settings,
    Map<String, JsonNode> values,
    Locks locks,
    Optional<String> groupCode,
    Set<NodeId> keepers) {
  public Configuration(
      Settings settings, Map<String, JsonNode> values, Locks locks, Optional<String> groupCode) {
    this(settings, values, locks, groupCode, Set.of());
  }

  static Configuration merge(Map<String, JsonNode> machine, Map<String, JsonNode> user) {
    Optional<String> code =
        Optional.of(SettingsSchema.GROUP_CODE.in(machine)).filter(text -> !text.isEmpty());
    Set<String> locked = new LinkedHashSet<>(SettingsSchema.LOCK.in(machine));
    code.ifPresent(chosen -> locked.add(Locks.GROUP));
    var locks = new Locks(List.copyOf(locked));
    Map<String, JsonNode> values = new LinkedHashMap<>();
    for (Setting<?> setting : SettingsSchema.USER.values()) {
      String name = setting.name();
      JsonNode underneath = machine.getOrDefault(name, setting.fallback());
      values.put(name, locks.covers(name) ? underneath : user.getOrDefault(name, underneath));
    }
    return new Configuration(
        SettingsSchema.settings(values),
        ImmutableMap.copyOf(values),
        locks,
        code,
        Set.copyOf(SettingsSchema.KEEPERS.in(machine)));
  }

  /**
   * One setting's value as it would stand in the file.
   *
   * @throws SettingsException if there is no such setting
   */
  public String show(String name) {
    Setting<?> setting = SettingsReader.find(name, SettingsSchema.USER);
    return TomlEditor.render(values.getOrDefault(name, setting.fallback()));
  }

  /** Whether somebody has set or locked a setting, if only to its default. */
  @SuppressWarnings("ReferenceEquality") // A value that no file gives is the schema's own node.
  public boolean isChosen(String name) {
    return locks.covers(name)
        || values.get(name) != SettingsReader.find(name, SettingsSchema.USER).fallback();
  }

  /** What is locked: as the administrator named it, and as each setting that this covers. */
  public List<String> lockedNames() {
    return Stream.concat(locks.names().stream(), values.keySet().stream().filter(locks::covers))
        .distinct()
        .toList();
  }

  /** Leaves out the values, among which are the group's code and perhaps a proxy's password. */
  @Override
  public String toString() {
    return "Configuration" + locks.names();
  }
}
