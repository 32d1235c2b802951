package squirrel.agent.config;

import java.util.List;

/**
 * What an administrator has fixed for every user of the machine.
 *
 * @param names settings, whole sections, or {@link #GROUP}
 */
public record Locks(List<String> names) {
  /** The name under which membership is locked. */
  public static final String GROUP = "group";

  /** Whether the setting with this dotted name, or {@link #GROUP}, is locked. */
  public boolean covers(String name) {
    // These add sites too, and an administrator who locked the list meant all of it.
    if ((name.equals("sites.group") || name.equals("sites.follow_group")) && covers("sites.add")) {
      return true;
    }
    return names.stream().anyMatch(lock -> name.equals(lock) || name.startsWith(lock + "."));
  }

  static String checkName(String typed) {
    var lock = new Locks(List.of(typed));
    if (!lock.covers(GROUP) && SettingsSchema.USER.keySet().stream().noneMatch(lock::covers)) {
      throw new SettingsException(
          SettingsException.quote(typed)
              + " cannot be locked; name \"group\", a section such as \"sites\", or a setting such as \"verify.mode\"");
    }
    return typed;
  }
}
