package squirrel.agent.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import squirrel.agent.config.Folders;
import squirrel.agent.control.ControlClient;

/** How commands reach the agent, which they never start. */
final class RunningAgent {
  /** On macOS and Windows, moving trust to a new authority waits for the user's answer. */
  private static final Duration RELOAD_PATIENCE = Duration.ofMinutes(7);

  private RunningAgent() {}

  /** Sends one request to an agent that must be running. */
  static JsonNode ask(String type, Map<String, ?> fields) throws IOException {
    try (ControlClient agent =
        ControlClient.connect(Folders.ofThisUser())
            .orElseThrow(
                () ->
                    new IOException(
                        "no agent is running; open a browser that has the add-on, or start `squirrel run`"))) {
      return agent.call(type, fields);
    }
  }

  /** Has the agent take in a change to its files before this returns. False if none runs. */
  static boolean reload(Folders folders) throws IOException {
    try (ControlClient agent = ControlClient.connect(folders).orElse(null)) {
      if (agent != null) {
        agent.call("reload", Map.of(), RELOAD_PATIENCE);
      }
      return agent != null;
    }
  }
}
