package squirrel.agent.cli;

import picocli.AutoComplete;
import picocli.CommandLine.Command;

/** {@code squirrel completions}. */
@Command(
    name = "completions",
    description = "Print a completion script for bash and zsh.",
    footer = "%nTo use it, add this to ~/.bashrc or ~/.zshrc:%n  source <(squirrel completions)")
final class CompletionsCommand implements Runnable {
  @Override
  public void run() {
    System.out.print(AutoComplete.bash("squirrel", SquirrelCommand.wholeParser()));
  }
}
