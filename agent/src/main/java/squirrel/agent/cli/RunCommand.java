package squirrel.agent.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.Closeable;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import squirrel.agent.app.Agent;
import squirrel.agent.config.Folders;
import squirrel.agent.control.ControlClient;
import squirrel.agent.keys.internal.NativeCurves;
import squirrel.agent.logging.Logs;
import squirrel.agent.os.internal.Posix;

/** {@code squirrel run}. */
@Command(
    name = "run",
    description = "Run the agent in the foreground. Ctrl-C or SIGTERM leaves the ring gracefully.")
final class RunCommand implements Callable<Integer> {
  @Option(
      names = "--on-demand",
      description =
          "Log only to the file, join the ring only for a browser or `exec`, and exit a few minutes after the last has gone. Browsers start the agent this way.")
  boolean onDemand;

  @Override
  public Integer call() throws IOException {
    Folders folders = Folders.ofThisUser().create();
    try (Closeable log = Logs.toFile(folders.logFile())) {
      Logs.toStderr(!onDemand);
      Posix.detachIfAsked();
      Thread.setDefaultUncaughtExceptionHandler(
          (thread, error) ->
              LoggerFactory.getLogger(RunCommand.class)
                  .error("Thread {} failed", thread.getName(), error));
      Optional<Agent> agent = start(folders);
      if (agent.isPresent()) {
        serve(agent.get(), folders);
      }
    }
    return 0;
  }

  private Optional<Agent> start(Folders folders) throws IOException {
    Optional<Agent> agent = Agent.start(folders, System.getenv(), onDemand, InstantSource.system());
    if (agent.isEmpty() && !onDemand) {
      makeWay(folders);
      agent = Agent.start(folders, System.getenv(), false, InstantSource.system());
    }
    return agent;
  }

  /** An agent that a browser started gives way to one that is meant to stay, such as systemd's. */
  private static void makeWay(Folders folders) throws IOException {
    try (ControlClient other = ControlClient.connect(folders).orElse(null)) {
      if (other != null) {
        JsonNode status = other.call("status");
        if (!status.path("on_demand").asBoolean()) {
          throw new IOException(
              "an agent is already running, as process "
                  + status.path("pid").asText()
                  + "; `squirrel stop` stops it");
        }
        other.stopAgent();
      }
    }
  }

  private static void serve(Agent agent, Folders folders) {
    Thread onSignal =
        new Thread(
            () -> {
              agent.close();
              // Being told to stop is no failure, and the JVM would exit with 143.
              Runtime.getRuntime().halt(0);
            });
    Runtime.getRuntime().addShutdownHook(onSignal);
    NativeCurves.install(folders.state());
    agent.awaitEnd();
  }
}
