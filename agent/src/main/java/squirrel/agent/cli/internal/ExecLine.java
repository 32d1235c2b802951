package squirrel.agent.cli.internal;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Optional;
import squirrel.agent.config.FileErrors;
import squirrel.agent.config.Folders;
import squirrel.agent.control.ControlException;
import squirrel.agent.exec.Child;
import squirrel.agent.exec.Invocation;
import squirrel.agent.exec.internal.AgentLink;
import squirrel.agent.exec.internal.Command;

/** What {@code squirrel exec} was asked to do. Its usual forms are read without the slow parser. */
public record ExecLine(List<String> command, boolean quiet, boolean ifRunning) {

  /** Empty for any other command, and for a line that needs help or an error message. */
  public static Optional<ExecLine> of(List<String> args) {
    if (args.isEmpty() || !args.get(0).equals("exec")) {
      return Optional.empty();
    }
    int at = 1;
    while (at < args.size() && List.of("-q", "--quiet", "--if-running").contains(args.get(at))) {
      at++;
    }
    List<String> flags = args.subList(1, at);
    boolean marked = at < args.size() && args.get(at).equals("--");
    List<String> command = args.subList(marked ? at + 1 : at, args.size());
    return command.isEmpty() || (!marked && command.get(0).startsWith("-"))
        ? Optional.empty()
        : Optional.of(
            new ExecLine(
                command,
                flags.contains("-q") || flags.contains("--quiet"),
                flags.contains("--if-running")));
  }

  /** Runs the command, and returns its exit status; 2 for wrong settings. */
  public int run(PrintWriter err) {
    Folders folders = Folders.ofThisUser();
    Invocation asked = Invocation.here(command, folders);
    AgentLink link;
    try {
      var wanted = new Command(command, asked.environment(), asked.folder(), asked.home());
      link =
          ifRunning
              ? AgentLink.openIfRunning(folders, wanted).orElse(null)
              : AgentLink.open(folders, wanted);
    } catch (IOException e) {
      if (e instanceof ControlException refusal
          && refusal.code() == ControlException.Code.SETTINGS) {
        err.println("squirrel: " + FileErrors.explain(e));
        return 2;
      }
      err.println("squirrel: running without the cache: " + FileErrors.explain(e));
      return Child.run(asked, err);
    }
    if (link == null) {
      return Child.run(asked, err);
    }
    Command ready = link.command();
    int status =
        Child.run(
            new Invocation(ready.words(), ready.environment(), ready.folder(), ready.home()), err);
    try (link) {
      if (!quiet && Terminal.isOnStderr()) {
        err.println("squirrel: " + link.report());
      }
    } catch (IOException stopped) {
      // The agent has gone, and its figures with it. The command's own status stands.
    }
    return status;
  }
}
