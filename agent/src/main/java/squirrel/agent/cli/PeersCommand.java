package squirrel.agent.cli;

import com.google.common.base.Ascii;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import squirrel.agent.config.Folders;
import squirrel.agent.config.SettingsException;
import squirrel.agent.control.ControlClient;
import squirrel.agent.share.Sharing;
import squirrel.protocol.id.NodeId;

/** {@code squirrel peers}. */
@Command(
    name = "peers",
    description = "List the live peers, or block one.",
    synopsisSubcommandLabel = "[COMMAND]")
final class PeersCommand implements Callable<Integer> {
  private static final String ID = "32 hex digits, as `squirrel peers` shows.";

  private final Folders folders = Folders.ofThisUser();

  @Override
  public Integer call() throws IOException {
    list();
    return 0;
  }

  @Command(description = "Print the live and the blocked members.")
  void list() throws IOException {
    List<String> lines = StatusText.peers(RunningAgent.ask("status", Map.of()));
    System.out.println(lines.isEmpty() ? "No peers." : String.join(System.lineSeparator(), lines));
  }

  @Command(description = "Stop using a member, and stop serving it.")
  void block(@Parameters(paramLabel = "NODE_ID", description = ID) String typed)
      throws IOException {
    NodeId node = parse(typed);
    try (ControlClient agent = ControlClient.connect(folders).orElse(null)) {
      if (agent == null) {
        Sharing.blocklistIn(folders.create()).add(node, false);
      } else {
        agent.call("peers.block", Map.of("node", node));
      }
    }
    System.out.println("Blocked " + node + ".");
  }

  @Command(description = "Use a blocked member again, even one that was caught forging.")
  void unblock(@Parameters(paramLabel = "NODE_ID", description = ID) String typed)
      throws IOException {
    NodeId node = parse(typed);
    try (ControlClient agent = ControlClient.connect(folders).orElse(null)) {
      boolean wasBlocked =
          agent == null
              ? Sharing.blocklistIn(folders.create()).remove(node)
              : agent.call("peers.unblock", Map.of("node", node)).path("changed").asBoolean();
      System.out.println(wasBlocked ? "Unblocked " + node + "." : node + " was not blocked.");
    }
  }

  private static NodeId parse(String typed) {
    try {
      return NodeId.parse(Ascii.toLowerCase(typed.strip()));
    } catch (IllegalArgumentException e) {
      throw new SettingsException("a node id is " + ID);
    }
  }
}
