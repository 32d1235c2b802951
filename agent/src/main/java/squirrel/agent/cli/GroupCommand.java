package squirrel.agent.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Strings;
import com.google.common.io.ByteStreams;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import squirrel.agent.app.Groups;
import squirrel.agent.config.Folders;
import squirrel.agent.config.SettingsException;
import squirrel.agent.config.SettingsFiles;
import squirrel.agent.keys.GroupCode;

/** {@code squirrel group}. */
@Command(
    name = "group",
    description = "Create, join, leave, close or open the group that you share with.",
    synopsisSubcommandLabel = "COMMAND")
final class GroupCommand {
  private static final String WHAT_IT_MEANS =
      """
      Members can learn which shared files you fetch, and your computer fetches and serves such
      files for them. Cookies, logins and private pages stay on your computer.""";

  private final Folders folders = Folders.ofThisUser();

  @Command(
      description =
          "Start a new group and print its code. You are its founder and its first keeper. It takes the place of any group that you are in.")
  void create() throws IOException {
    System.out.println(groups().create().text());
    System.err.println(
        "Treat this code like a Wi-Fi password. Others join with `squirrel group join CODE`.");
    System.err.println(WHAT_IT_MEANS);
    RunningAgent.reload(folders);
  }

  @Command(description = "Join the group that has this code.")
  void join(
      @Parameters(
              paramLabel = "CODE",
              arity = "1..*",
              description =
                  "In any letter case, with or without spaces and dashes. With -, it is read from stdin, where other users cannot see it.")
          List<String> words)
      throws IOException {
    String typed = words.equals(List.of("-")) ? firstLineOfStdin() : String.join(" ", words);
    groups().join(parse(typed));
    boolean running = RunningAgent.reload(folders);
    System.out.println(
        running ? "Joined the group." : "Joined the group. Sharing begins when the agent starts.");
    System.err.println(WHAT_IT_MEANS);
  }

  @Command(description = "Leave the group and forget its code. Your own cache stays.")
  void leave() throws IOException {
    boolean left = groups().leave();
    RunningAgent.reload(folders);
    System.out.println(left ? "Left the group." : "You were in no group.");
  }

  @Command(description = "Print the code of your group, to invite somebody.")
  void code() throws IOException {
    System.out.println(groups().invitation().text());
  }

  @Command(description = "Admit only approved members. For keepers.")
  void close() throws IOException {
    int approved = new MemberAccess(folders).call("group.close", Map.of()).path("approved").asInt();
    System.out.println(
        "The group is closed, with "
            + StatusText.count(approved, "approved member")
            + ". Anybody else waits for `squirrel peers approve`.");
  }

  @Command(description = "Admit everybody who has the code and was not removed. For keepers.")
  void open() throws IOException {
    new MemberAccess(folders).call("group.open", Map.of());
    System.out.println("The group is open to everybody who has its code and was not removed.");
  }

  @Command(
      description =
          "Recommend settings to the members, who each decide for themselves. For keepers.")
  void recommend(
      @Option(
              names = "--reach",
              paramLabel = "REACH",
              description = "listed or public; \"\" for none.")
          @Nullable String reach,
      @Option(
              names = "--mode",
              paramLabel = "MODE",
              description = "group, witnessed, guarded or strict; \"\" for none.")
          @Nullable String mode)
      throws IOException {
    Map<String, String> fields = new HashMap<>();
    Optional.ofNullable(reach).ifPresent(value -> fields.put("reach", value));
    Optional.ofNullable(mode).ifPresent(value -> fields.put("mode", value));
    if (fields.isEmpty()) {
      throw new SettingsException("give --reach, --mode or both");
    }
    new MemberAccess(folders).call("group.recommend", fields);
    System.out.println(
        "Members will see this in the dashboard and in `squirrel status`. Nobody's settings have changed.");
  }

  private Groups groups() throws IOException {
    return new Groups(folders.create(), new SettingsFiles(folders).load());
  }

  private static GroupCode parse(String typed) {
    try {
      return GroupCode.parse(typed);
    } catch (IllegalArgumentException e) {
      throw new SettingsException(String.valueOf(e.getMessage()));
    }
  }

  private static String firstLineOfStdin() throws IOException {
    var stdin =
        new BufferedReader(new InputStreamReader(ByteStreams.limit(System.in, 4096), UTF_8));
    return Strings.nullToEmpty(stdin.readLine());
  }
}
