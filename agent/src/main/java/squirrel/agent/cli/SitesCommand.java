package squirrel.agent.cli;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import squirrel.agent.config.Folders;
import squirrel.agent.config.SettingsFiles;
import squirrel.agent.config.SiteEdits;
import squirrel.agent.config.SiteName;
import squirrel.agent.config.Sites;
import squirrel.agent.keys.Authority;
import squirrel.protocol.wire.Json;

/** {@code squirrel sites}. */
@Command(
    name = "sites",
    description = "List, add or remove the sites that go through Squirrel.",
    synopsisSubcommandLabel = "[COMMAND]")
final class SitesCommand implements Callable<Integer> {
  private static final String SITE = "A host name, or any URL on it.";

  private final Folders folders = Folders.ofThisUser();
  private final SettingsFiles files = new SettingsFiles(folders);

  @Override
  public Integer call() throws IOException {
    list(false);
    return 0;
  }

  @Command(description = "Print the sites, one to a line.")
  void list(@Option(names = "--json", description = "Print a JSON array.") boolean json)
      throws IOException {
    Set<String> names = listed(offered());
    if (json) {
      System.out.println(Json.MAPPER.valueToTree(names).toPrettyString());
    } else {
      names.forEach(System.out::println);
    }
  }

  @Command(
      description =
          "Add sites. This makes a new certificate authority, and moves your browsers' trust to it.")
  void add(
      @Parameters(paramLabel = "SITE", arity = "1..*", description = SITE) List<String> typed,
      @Option(names = "--group", description = "Offer them to every member too. For keepers.")
          boolean group)
      throws IOException {
    List<String> names = parse(typed);
    if (group) {
      for (String name : names) {
        new MemberAccess(folders).call("group.sites.add", Map.of("site", name));
      }
      change(names, List.of());
      names.forEach(name -> System.out.println("Added " + name + ", and offered it to the group."));
      return;
    }
    Set<String> before = change(names, List.of());
    names.forEach(
        name ->
            System.out.println(
                before.contains(name) ? name + " is already listed." : "Added " + name + "."));
  }

  @Command(description = "Remove sites, built-in ones too.")
  void remove(
      @Parameters(paramLabel = "SITE", arity = "1..*", description = SITE) List<String> typed,
      @Option(
              names = "--group",
              description = "Only stop offering them to the members. For keepers.")
          boolean group)
      throws IOException {
    List<String> names = parse(typed);
    if (group) {
      for (String name : names) {
        boolean was =
            new MemberAccess(folders)
                .call("group.sites.remove", Map.of("site", name))
                .path("changed")
                .asBoolean();
        System.out.println(
            was
                ? name + " is no longer offered. Members who added it keep it."
                : name + " was not offered.");
      }
      return;
    }
    Set<String> before = change(List.of(), names);
    names.forEach(
        name ->
            System.out.println(
                before.contains(name) ? "Removed " + name + "." : name + " was not listed."));
  }

  /** Makes the change, and returns the list as it was. */
  private Set<String> change(List<String> add, List<String> remove) throws IOException {
    Set<String> offered = new MemberAccess(folders).offeredSites();
    Set<String> before = listed(offered);
    files.change(now -> SiteEdits.of(now.settings(), add, remove, offered));
    Certificates.afterChange(folders);
    return before;
  }

  private Set<String> offered() throws IOException {
    return files.load().settings().sites().followGroup()
        ? new MemberAccess(folders).offeredSites()
        : Set.of();
  }

  private Set<String> listed(Set<String> offered) {
    return Sites.of(files.load().settings()).withOffered(offered, this::isCovered).names();
  }

  private boolean isCovered(String site) {
    try {
      return Authority.read(folders.keys(), Authority.Use.BROWSERS)
          .filter(ca -> ca.covers(site))
          .isPresent();
    } catch (IOException unreadable) {
      return false;
    }
  }

  private static List<String> parse(List<String> typed) {
    return typed.stream().map(SiteName::parse).distinct().toList();
  }
}
