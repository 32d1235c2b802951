package squirrel.agent.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Ascii;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import squirrel.agent.app.Groups;
import squirrel.agent.config.Folders;
import squirrel.agent.config.SettingsException;
import squirrel.agent.config.SettingsFiles;
import squirrel.agent.control.ControlClient;
import squirrel.agent.share.Sharing;
import squirrel.protocol.id.NodeId;

/** {@code squirrel peers}. */
@Command(
    name = "peers",
    description = "List the members, or approve, remove or block one.",
    synopsisSubcommandLabel = "[COMMAND]")
final class PeersCommand implements Callable<Integer> {
  private static final String ID =
      "A name, or an id of 32 hex digits or its start, as `squirrel peers` shows.";

  private final Folders folders = Folders.ofThisUser();

  @Override
  public Integer call() throws IOException {
    list();
    return 0;
  }

  @Command(description = "Print the live and the blocked members, the keepers, and who is waiting.")
  void list() throws IOException {
    JsonNode status = RunningAgent.ask("status", Map.of());
    List<String> lines = StatusText.peers(status);
    System.out.println(lines.isEmpty() ? "No peers." : String.join(System.lineSeparator(), lines));
    // Scripts read a line for each peer from stdout.
    MembersText.roster(status).forEach(System.err::println);
  }

  @Command(
      description =
          "Vouch for a member, who can then be a witness and stay in a closed group. Compare fingerprints first. For keepers.")
  void approve(
      @Parameters(paramLabel = "MEMBER", description = ID) String typed,
      @Option(names = "--keeper", description = "Make them a keeper too. For the founder.")
          boolean keeper)
      throws IOException {
    JsonNode member =
        new MemberAccess(folders).call("peers.approve", Map.of("node", typed, "keeper", keeper));
    System.out.println("Approved " + MembersText.label(member) + (keeper ? " as a keeper." : "."));
  }

  @Command(description = "Have everybody refuse a member, for good. For keepers.")
  void remove(@Parameters(paramLabel = "MEMBER", description = ID) String typed)
      throws IOException {
    JsonNode member = new MemberAccess(folders).call("peers.remove", Map.of("node", typed));
    System.out.println("Removed " + MembersText.label(member) + ".");
    System.err.println(
        "Unless the group is closed, they can come back under a new id. `squirrel group close` closes it.");
  }

  @Command(description = "Stop using a member, and stop serving it.")
  void block(@Parameters(paramLabel = "MEMBER", description = ID) String typed) throws IOException {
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
  void unblock(@Parameters(paramLabel = "MEMBER", description = ID) String typed)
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

  /** A whole id needs neither a group nor an agent that knows names. */
  private NodeId parse(String typed) throws IOException {
    String id = Ascii.toLowerCase(typed.strip());
    if (id.matches("[0-9a-f]{32}")) {
      return NodeId.parse(id);
    }
    if (new Groups(folders.create(), new SettingsFiles(folders).load()).code().isEmpty()) {
      throw new SettingsException("outside a group, name a member by its node id of 32 hex digits");
    }
    return NodeId.parse(
        new MemberAccess(folders).call("members.find", Map.of("node", typed)).path("id").asText());
  }
}
