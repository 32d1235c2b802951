package squirrel.agent.config;

import com.google.common.base.Ascii;
import com.google.common.collect.ImmutableSortedSet;
import com.google.common.collect.Sets;
import com.google.common.io.Resources;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Comparator;
import java.util.Set;

/**
 * The sites that are steered to the agent. Names are exact: a site does not bring its subdomains.
 */
public final class Sites {
  private static final ImmutableSortedSet<String> BUILT_IN = readBuiltIn();

  private final Settings.SitesSection section;
  private final ImmutableSortedSet<String> names;
  private final Set<String> lookup;
  private final Set<String> learned;

  private Sites(Settings.SitesSection section, Set<String> learned) {
    this.section = section;
    this.names =
        ImmutableSortedSet.copyOf(
            Sets.difference(
                Sets.union(BUILT_IN, Set.copyOf(section.add())), Set.copyOf(section.remove())));
    this.lookup = Set.copyOf(names);
    this.learned = Set.copyOf(learned);
  }

  public static Sites of(Settings settings) {
    return new Sites(settings.sites(), Set.of());
  }

  public static Set<String> builtIn() {
    return BUILT_IN;
  }

  /** The same list, with the package servers that {@code exec} has learned. */
  public Sites withLearned(Set<String> servers) {
    return new Sites(section, servers);
  }

  /** The listed names, in order. */
  public Set<String> names() {
    return names;
  }

  public boolean listed(String host) {
    return lookup.contains(Ascii.toLowerCase(host));
  }

  /** Whether {@code exec} found this server in a package manager's settings. */
  public boolean learned(String host) {
    return learned.contains(Ascii.toLowerCase(host));
  }

  /** Whether the site's queries are declared not to be secret. */
  public boolean sharesQuery(String host) {
    return section.shareQuery().contains(Ascii.toLowerCase(host));
  }

  /** Whether the site's links are secret while its files may be shared by their hash. */
  public boolean sharesContent(String host) {
    return section.shareContent().contains(Ascii.toLowerCase(host));
  }

  /** Whether browsers steer all plain HTTP too. */
  public boolean plainHttp() {
    return section.plainHttp();
  }

  private static ImmutableSortedSet<String> readBuiltIn() {
    try {
      return Resources.readLines(
              Resources.getResource(Sites.class, "sites.txt"), StandardCharsets.UTF_8)
          .stream()
          .filter(line -> !line.isBlank() && !line.startsWith("#"))
          .collect(ImmutableSortedSet.toImmutableSortedSet(Comparator.<String>naturalOrder()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
