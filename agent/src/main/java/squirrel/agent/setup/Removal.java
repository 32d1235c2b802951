package squirrel.agent.setup;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Ascii;
import com.google.common.collect.ImmutableMap;
import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import squirrel.agent.config.Folders;
import squirrel.agent.control.ControlClient;
import squirrel.installer.Finding;
import squirrel.installer.Plan;

/**
 * Plans {@code uninstall}: undo the browsers' set-up, stop the agent, and perhaps delete the data.
 */
public final class Removal {
  private Removal() {}

  public static Plan plan(Folders folders, Setup setup, boolean purge) throws IOException {
    var stop = new Finding.Change("The agent is running.", "Stop the agent", () -> stop(folders));
    Plan plan = isRunning(folders) ? setup.uninstall(stop) : setup.uninstall();
    return purge ? plan.and(purge(folders)) : plan;
  }

  private static List<Finding> purge(Folders folders) {
    return ImmutableMap.of(
            "the cache", folders.cache(),
            "the keys, with the group's code", folders.keys(),
            "the settings", folders.configFile(),
            "the figures", folders.state(),
            "the logs", folders.logs(),
            "the agent's socket and locks", folders.run())
        .entrySet()
        .stream()
        .filter(part -> Files.exists(part.getValue(), LinkOption.NOFOLLOW_LINKS))
        .<Finding>map(
            part ->
                new Finding.Change(
                    part.getValue() + " exists.",
                    "Delete " + part.getKey() + ", " + part.getValue(),
                    () -> delete(part.getValue())))
        .toList();
  }

  /** A link is deleted, and what it points to is kept. */
  private static void delete(Path path) throws IOException {
    if (Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
      MoreFiles.deleteRecursively(path, RecursiveDeleteOption.ALLOW_INSECURE);
    }
    Path above = requireNonNull(path.getParent());
    boolean ours = Ascii.equalsIgnoreCase(String.valueOf(above.getFileName()), "squirrel");
    if (ours
        && Files.isDirectory(above, LinkOption.NOFOLLOW_LINKS)
        && MoreFiles.listFiles(above).isEmpty()) {
      Files.delete(above);
    }
  }

  private static boolean isRunning(Folders folders) throws IOException {
    Optional<ControlClient> agent = ControlClient.connect(folders);
    if (agent.isPresent()) {
      agent.get().close();
    }
    return agent.isPresent();
  }

  private static void stop(Folders folders) throws IOException {
    Optional<ControlClient> running = ControlClient.connect(folders);
    if (running.isPresent()) {
      try (ControlClient agent = running.get()) {
        agent.stopAgent();
      }
    }
  }
}
