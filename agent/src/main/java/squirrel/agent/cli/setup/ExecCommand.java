package squirrel.agent.cli.setup;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;
import squirrel.agent.config.FileErrors;
import squirrel.agent.config.Folders;
import squirrel.agent.control.ControlException;
import squirrel.agent.exec.Child;
import squirrel.agent.exec.Invocation;
import squirrel.agent.exec.ToolSession;

/** {@code squirrel exec}. */
@Command(
    name = "exec",
    customSynopsis = "squirrel exec [-h] [--] COMMAND [ARGUMENT...]",
    description = {
      "Run a command, such as curl, npm, Maven, pip or apt, through the cache.",
      "Starts the agent if need be, sets the proxy and a trust bundle for that command alone, and"
          + " exits as the command does."
    })
public final class ExecCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(
      arity = "1..*",
      paramLabel = "COMMAND",
      description = "The command and its arguments.")
  List<String> command;

  @Override
  public Integer call() throws IOException {
    Folders folders = Folders.ofThisUser();
    Invocation asked = Invocation.here(command, folders);
    PrintWriter err = spec.commandLine().getErr();
    ToolSession session;
    try {
      session = ToolSession.forCommand(folders, asked);
    } catch (IOException e) {
      if (e instanceof ControlException refusal
          && refusal.code() == ControlException.Code.SETTINGS) {
        throw e;
      }
      err.println("squirrel: running without the cache: " + FileErrors.explain(e));
      return Child.run(asked, err);
    }
    try (session) {
      return Child.run(session.invocation(), err);
    }
  }
}
