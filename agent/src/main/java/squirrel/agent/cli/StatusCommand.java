package squirrel.agent.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code squirrel status}. */
@Command(
    name = "status",
    description =
        "Show the group, the ring, the savings and any trouble. Exits 1 if no agent runs.")
final class StatusCommand implements Callable<Integer> {
  @Option(names = "--json", description = "Print one JSON object.")
  boolean json;

  @Override
  public Integer call() throws IOException {
    JsonNode status = RunningAgent.ask("status", Map.of());
    System.out.println(
        json
            ? status.toPrettyString()
            : String.join(System.lineSeparator(), StatusText.lines(status)));
    return 0;
  }
}
