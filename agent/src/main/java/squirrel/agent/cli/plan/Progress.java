package squirrel.agent.cli.plan;

import com.google.common.base.Ascii;
import com.google.common.base.Strings;
import java.io.PrintWriter;
import picocli.CommandLine.Model.CommandSpec;
import squirrel.agent.cli.internal.Terminal;

/** A progress bar on stderr, drawn only on a terminal. */
final class Progress implements AutoCloseable {
  private static final int CELLS = 30;
  private static final int LINE = 79;

  private final PrintWriter err;
  private final boolean terminal;
  private String shown = "";

  Progress(PrintWriter err, boolean terminal) {
    this.err = err;
    this.terminal = terminal;
  }

  static Progress on(CommandSpec command) {
    return new Progress(command.commandLine().getErr(), Terminal.isOnStderr());
  }

  void show(String task, double done) {
    int cells = (int) (Math.min(1, done) * CELLS);
    show("[" + "#".repeat(cells) + "-".repeat(CELLS - cells) + "] " + task);
  }

  void show(String text) {
    if (terminal && !text.equals(shown)) {
      shown = text;
      err.print("\r" + Strings.padEnd(Ascii.truncate(text, LINE, "..."), LINE, ' ') + "\r");
      err.flush();
    }
  }

  @Override
  public void close() {
    show("");
  }
}
