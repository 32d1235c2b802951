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
import java.util.function.Predicate;

/**
 * The sites that are steered to the agent. Names are exact: a site does not bring its subdomains.
 */
public final class Sites {
  private static final ImmutableSortedSet<String> BUILT_IN = read("sites.txt");
  private static final Set<String> BUILT_IN_NEVER = read("never.txt");

  private final Settings.SitesSection section;
  private final ImmutableSortedSet<String> names;
  private final Set<String> lookup;
  private final Set<String> learned;
  private final Set<String> never;

  private final Set<String> offered;
  private final Set<String> followed;
  private final Set<String> ofGroup;

  private Sites(
      Settings.SitesSection section,
      Set<String> learned,
      Set<String> offered,
      Set<String> followed) {
    Set<String> own = Sets.union(BUILT_IN, Set.copyOf(section.add()));
    this.offered = Set.copyOf(offered);
    this.followed = Set.copyOf(followed);
    this.ofGroup =
        Sets.difference(Sets.union(Set.copyOf(section.group()), followed), own).immutableCopy();
    this.section = section;
    this.never = Set.copyOf(section.never());
    this.names =
        Sets.difference(Sets.union(own, ofGroup), Set.copyOf(section.remove())).stream()
            .filter(
                name ->
                    !isUnder(name, never)
                        && !(section.reach() == Reach.PUBLIC && isUnder(name, BUILT_IN_NEVER)))
            .collect(ImmutableSortedSet.toImmutableSortedSet(Comparator.<String>naturalOrder()));
    this.lookup = Set.copyOf(names);
    this.learned = Set.copyOf(learned);
  }

  public static Sites of(Settings settings) {
    return new Sites(settings.sites(), Set.of(), Set.of(), Set.of());
  }

  public static Set<String> builtIn() {
    return BUILT_IN;
  }

  /** The names that no wide certificate authority may sign for, each with its subdomains. */
  public static Set<String> builtInNever() {
    return BUILT_IN_NEVER;
  }

  /** The same list, with the package servers that {@code exec} has learned. */
  public Sites withLearned(Set<String> servers) {
    return new Sites(section, servers, offered, followed);
  }

  /**
   * The same list in a group whose keepers offer these sites. A member that follows the group takes
   * those that its browsers' authority has {@code covered} already.
   */
  public Sites withOffered(Set<String> sites, Predicate<String> covered) {
    return new Sites(
        section,
        learned,
        sites,
        section.followGroup() ? Sets.filter(sites, covered::test) : Set.of());
  }

  /** Whether a site is listed only because it was taken from the group. Its URLs may be secrets. */
  public boolean isOfGroup(String host) {
    return ofGroup.contains(Ascii.toLowerCase(host));
  }

  /** Whether the group's keepers offer a site. */
  public boolean isOffered(String host) {
    return offered.contains(Ascii.toLowerCase(host));
  }

  /** The listed names, in order. */
  public Set<String> names() {
    return names;
  }

  public boolean listed(String host) {
    return lookup.contains(Ascii.toLowerCase(host));
  }

  /** Whether browsers steer public hosts that are not listed. */
  public boolean isPublic() {
    return section.reach() == Reach.PUBLIC;
  }

  /**
   * Whether the never list covers a host. Its built-in part guards the wide authorities, so with
   * the reach "listed" it leaves alone what the user has listed.
   */
  public boolean never(String host) {
    String name = Ascii.toLowerCase(host);
    return !lookup.contains(name) && (isUnder(name, never) || isUnder(name, BUILT_IN_NEVER));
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

  private static boolean isUnder(String host, Set<String> domains) {
    int dot = -1;
    do {
      if (domains.contains(host.substring(dot + 1))) {
        return true;
      }
      dot = host.indexOf('.', dot + 1);
    } while (dot >= 0);
    return false;
  }

  private static ImmutableSortedSet<String> read(String resource) {
    try {
      return Resources.readLines(
              Resources.getResource(Sites.class, resource), StandardCharsets.UTF_8)
          .stream()
          .filter(line -> !line.isBlank() && !line.startsWith("#"))
          .collect(ImmutableSortedSet.toImmutableSortedSet(Comparator.<String>naturalOrder()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
