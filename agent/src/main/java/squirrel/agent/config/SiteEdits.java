package squirrel.agent.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The changes to {@code sites.add} and {@code sites.remove} that put names on the list or off it.
 */
public final class SiteEdits {
  private SiteEdits() {}

  /** Takes names as {@link SiteName#parse} gives them. */
  public static Map<String, JsonNode> of(
      Settings settings, Collection<String> add, Collection<String> remove) {
    return of(settings, add, remove, Set.of());
  }

  /** The same, where a name that the group has {@code offered} goes into {@code sites.group}. */
  public static Map<String, JsonNode> of(
      Settings settings, Collection<String> add, Collection<String> remove, Set<String> offered) {
    Sites sites = Sites.of(settings);
    for (String name : add) {
      // With the reach "listed", the built-in never list yields to the user's own choice.
      boolean byUser =
          settings.sites().never().stream().anyMatch(domain -> ("." + name).endsWith("." + domain));
      if (byUser || (sites.isPublic() && sites.never(name))) {
        throw new SettingsException(
            name
                + " is on the never list, which wins over the site list"
                + (byUser ? "; take it out of sites.never first" : ""));
      }
    }
    Set<String> added = new LinkedHashSet<>(settings.sites().add());
    Set<String> removed = new LinkedHashSet<>(settings.sites().remove());
    Set<String> taken = new LinkedHashSet<>(settings.sites().group());
    add.stream()
        .filter(
            name ->
                !Sites.builtIn().contains(name) && !added.contains(name) && !taken.contains(name))
        .forEach(name -> (offered.contains(name) ? taken : added).add(name));
    removed.removeAll(add);
    remove.stream()
        .filter(
            name ->
                Sites.builtIn().contains(name)
                    || (settings.sites().followGroup() && offered.contains(name)))
        .forEach(removed::add);
    taken.removeAll(remove);
    added.removeAll(remove);

    Map<String, JsonNode> changes = new LinkedHashMap<>();
    put(changes, "sites.add", settings.sites().add(), added);
    put(changes, "sites.group", settings.sites().group(), taken);
    put(changes, "sites.remove", settings.sites().remove(), removed);
    return changes;
  }

  /** Puts a name, as {@link SiteName#domain} gives it, in {@code sites.never} or takes it out. */
  public static Map<String, JsonNode> never(Settings settings, String domain, boolean add) {
    Set<String> never = new LinkedHashSet<>(settings.sites().never());
    if (add) {
      never.add(domain);
    } else {
      never.remove(domain);
    }
    Map<String, JsonNode> changes = new LinkedHashMap<>();
    put(changes, "sites.never", settings.sites().never(), never);
    return changes;
  }

  private static void put(
      Map<String, JsonNode> changes, String name, List<String> before, Set<String> after) {
    if (!after.equals(Set.copyOf(before))) {
      ArrayNode list = JsonNodeFactory.instance.arrayNode();
      after.forEach(list::add);
      changes.put(name, list);
    }
  }
}
