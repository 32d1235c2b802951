package squirrel.agent.exec;

import com.google.common.collect.Sets;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import java.util.regex.Pattern;
import squirrel.installer.Host;

/** The shells for which {@code env} can write. */
public enum Shell {
  SH,
  FISH,
  POWERSHELL;

  private static final Pattern NAME = Pattern.compile("[A-Za-z_]\\w*");

  /** The lines that turn one environment into another. */
  public List<String> script(Map<String, String> from, Map<String, String> to) {
    return new TreeSet<>(Sets.union(from.keySet(), to.keySet()))
        .stream()
            .filter(
                name ->
                    NAME.matcher(name).matches() && !Objects.equals(from.get(name), to.get(name)))
            .map(name -> to.containsKey(name) ? set(name, to.get(name)) : unset(name))
            .toList();
  }

  private String set(String name, String value) {
    return switch (this) {
      case SH -> "export " + name + "=" + Host.quoted(value);
      case FISH -> "set -gx " + name + " '" + value.replaceAll("[\\\\']", "\\\\$0") + "';";
      case POWERSHELL ->
          "$env:" + name + " = '" + value.replaceAll("['\u2018-\u201b]", "$0$0") + "'";
    };
  }

  private String unset(String name) {
    return switch (this) {
      case SH -> "unset " + name;
      case FISH -> "set -e " + name + ";";
      case POWERSHELL -> "$env:" + name + " = $null";
    };
  }
}
