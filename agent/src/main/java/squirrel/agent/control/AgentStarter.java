package squirrel.agent.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.lang.ProcessBuilder.Redirect;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import squirrel.agent.config.Folders;

/** Starts an agent in the background, for a browser or a command that finds none. */
final class AgentStarter {
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(90);
  private static final int WRONG_SETTINGS = 2;
  private static final Path SETSID = Path.of("/usr/bin/setsid");

  private AgentStarter() {}

  static SocketChannel connect(Folders folders) throws IOException {
    Optional<SocketChannel> running = SocketFolder.connect(folders);
    if (running.isPresent()) {
      return running.get();
    }
    Path complaints = folders.create().logs().resolve("start.log");
    // The agent outlives its starter, and should not keep that one's folder busy.
    var starter = new ProcessBuilder(command()).directory(folders.run().toFile());
    starter
        .environment()
        .computeIfPresent(
            "SQUIRREL_HOME",
            (name, root) -> root.isEmpty() ? root : Path.of(root).toAbsolutePath().toString());
    Process agent =
        starter.redirectOutput(Redirect.DISCARD).redirectError(complaints.toFile()).start();
    agent.getOutputStream().close();
    for (long start = System.nanoTime(); System.nanoTime() - start < PATIENCE_NANOS; ) {
      boolean gone = !agent.isAlive();
      // An agent that lost the race to start exits, and the winner answers.
      running = SocketFolder.connect(folders);
      if (running.isPresent()) {
        return running.get();
      } else if (gone) {
        throw failure(agent.exitValue(), complaints);
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(25));
    }
    throw new IOException("the agent did not start in time; see " + folders.logFile());
  }

  private static List<String> command() throws IOException {
    String launcher = System.getenv("SQUIRREL_LAUNCHER");
    if (launcher == null) {
      throw new IOException("cannot start the agent: run Squirrel through its `squirrel` launcher");
    }
    List<String> command = new ArrayList<>(List.of(launcher, "run", "--on-demand"));
    // In a session of its own, the agent outlives a Ctrl-C meant for whoever happened to start it.
    if (Files.isExecutable(SETSID)) {
      command.add(0, SETSID.toString());
    }
    return command;
  }

  private static ControlException failure(int exitCode, Path complaints) throws IOException {
    String said;
    try (InputStream in = Files.newInputStream(complaints)) {
      said = new String(in.readNBytes(64 * 1024), UTF_8);
    }
    String prefix = "squirrel: ";
    String cause =
        said.lines()
            .filter(line -> line.startsWith(prefix))
            .reduce((earlier, later) -> later)
            .map(line -> line.substring(prefix.length()))
            .orElse("the agent exited with status " + exitCode + "; see " + complaints);
    return new ControlException(
        exitCode == WRONG_SETTINGS ? ControlException.Code.SETTINGS : ControlException.Code.FAILED,
        cause);
  }
}
