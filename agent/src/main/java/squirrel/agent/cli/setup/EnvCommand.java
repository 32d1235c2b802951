package squirrel.agent.cli.setup;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import squirrel.agent.config.Folders;
import squirrel.agent.exec.Invocation;
import squirrel.agent.exec.Shell;
import squirrel.agent.exec.ToolSession;

/** {@code squirrel env}. */
@Command(
    name = "env",
    description = {
      "Print the variables that send a shell's downloads through the cache.",
      "Use it as: eval \"$(squirrel env)\". It starts the agent, which then stays until it is stopped."
    })
public final class EnvCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Option(
      names = "--shell",
      paramLabel = "NAME",
      description = "sh (the default), fish or powershell.")
  Shell shell = Shell.SH;

  @Option(names = "--unset", description = "Print what puts the variables back as they were.")
  boolean unset;

  @Override
  public Integer call() throws IOException {
    Folders folders = Folders.ofThisUser();
    Invocation asked = Invocation.here(List.of(), folders);
    Map<String, String> wanted =
        (unset ? asked : ToolSession.forShell(folders, asked)).environment();
    PrintWriter out = spec.commandLine().getOut();
    shell.script(Invocation.callersEnvironment(), wanted).forEach(out::println);
    return CommandLine.ExitCode.OK;
  }
}
