package squirrel.agent.cli;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import squirrel.agent.config.Folders;
import squirrel.agent.config.SettingsFiles;
import squirrel.agent.config.SiteEdits;
import squirrel.agent.config.SiteName;
import squirrel.agent.config.Sites;
import squirrel.protocol.wire.Json;

/** {@code squirrel sites}. */
@Command(
    name = "sites",
    description = "List, add or remove the sites that go through Squirrel.",
    synopsisSubcommandLabel = "[COMMAND]")
final class SitesCommand implements Runnable {
  private static final String SITE = "A host name, or any URL on it.";

  private final Folders folders = Folders.ofThisUser();
  private final SettingsFiles files = new SettingsFiles(folders);

  @Override
  public void run() {
    list(false);
  }

  @Command(description = "Print the sites, one to a line.")
  void list(@Option(names = "--json", description = "Print a JSON array.") boolean json) {
    Set<String> names = listed();
    if (json) {
      System.out.println(Json.MAPPER.valueToTree(names).toPrettyString());
    } else {
      names.forEach(System.out::println);
    }
  }

  @Command(
      description =
          "Add sites. This makes a new certificate authority, and moves your browsers' trust to it.")
  void add(@Parameters(paramLabel = "SITE", arity = "1..*", description = SITE) List<String> typed)
      throws IOException {
    List<String> names = parse(typed);
    Set<String> before = change(names, List.of());
    names.forEach(
        name ->
            System.out.println(
                before.contains(name) ? name + " is already listed." : "Added " + name + "."));
  }

  @Command(description = "Remove sites, built-in ones too.")
  void remove(
      @Parameters(paramLabel = "SITE", arity = "1..*", description = SITE) List<String> typed)
      throws IOException {
    List<String> names = parse(typed);
    Set<String> before = change(List.of(), names);
    names.forEach(
        name ->
            System.out.println(
                before.contains(name) ? "Removed " + name + "." : name + " was not listed."));
  }

  /** Makes the change, and returns the list as it was. */
  private Set<String> change(List<String> add, List<String> remove) throws IOException {
    Set<String> before = listed();
    files.change(now -> SiteEdits.of(now.settings(), add, remove));
    Certificates.afterChange(folders);
    return before;
  }

  private Set<String> listed() {
    return Sites.of(files.load().settings()).names();
  }

  private static List<String> parse(List<String> typed) {
    return typed.stream().map(SiteName::parse).distinct().toList();
  }
}
