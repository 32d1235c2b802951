package squirrel.agent.cli;

import java.io.IOException;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import squirrel.agent.config.Configuration;
import squirrel.agent.config.Folders;
import squirrel.agent.config.SettingsFiles;

/** {@code squirrel settings}. */
@Command(
    name = "settings",
    description = "Check and print the settings, or change one.",
    synopsisSubcommandLabel = "[COMMAND]")
final class SettingsCommand implements Runnable {
  private static final String NAME = "Such as cache.size.";

  private final Folders folders = Folders.ofThisUser();
  private final SettingsFiles files = new SettingsFiles(folders);

  @Override
  public void run() {
    Configuration configuration = files.load();
    for (String name : configuration.values().keySet()) {
      System.out.println(
          name
              + " = "
              + configuration.show(name)
              + (configuration.locks().covers(name) ? "  # locked" : ""));
    }
  }

  @Command(description = "Print one setting's value.")
  void get(@Parameters(paramLabel = "NAME", description = NAME) String name) {
    System.out.println(files.load().show(name));
  }

  @Command(description = "Change one setting. The file keeps its comments.")
  void set(
      @Parameters(paramLabel = "NAME", description = NAME) String name,
      @Parameters(paramLabel = "VALUE", description = "As in the file; text needs no quotes.")
          String value)
      throws IOException {
    Configuration changed = files.change(Map.of(name, SettingsFiles.typed(name, value)));
    Certificates.afterChange(folders);
    System.out.println(name + " = " + changed.show(name));
  }

  @Command(description = "Print where your settings file is. It need not exist.")
  void path() {
    System.out.println(folders.configFile());
  }
}
