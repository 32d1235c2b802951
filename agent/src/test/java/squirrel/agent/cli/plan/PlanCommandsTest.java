package squirrel.agent.cli.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;
import squirrel.agent.config.SettingsException;
import squirrel.agent.simulate.Technique;
import squirrel.protocol.wire.Json;

class PlanCommandsTest {
  private static final String LOG =
      """
      1431857103.000 1 ann TCP_MISS/200 1000 GET http://cdn.test/a - HIER_DIRECT/- -
      1431857104.000 1 bob TCP_MISS/200 1000 GET http://cdn.test/a - HIER_DIRECT/- -
      1431857105.000 1 ann TCP_TUNNEL/200 2048 CONNECT <b>x.test:443 - HIER_DIRECT/- -
      1431857106.000 1 bob TCP_TUNNEL/200 2048 CONNECT <b>x.test:443 - HIER_DIRECT/- -
      =cmd|<script>alert(1)</script>
      """;

  @TempDir Path folder;
  private final StringWriter err = new StringWriter();
  private String log = "";

  @BeforeEach
  void writeLog() throws IOException {
    log = Files.writeString(folder.resolve("access.log"), LOG).toString();
  }

  /** Runs a command line in which LOG stands for the log, and returns its stdout. */
  private String run(String line) throws Exception {
    List<String> words =
        Lists.transform(Splitter.on(' ').splitToList(line), word -> word.replace("LOG", log));
    Callable<Integer> command =
        words.get(0).equals("simulate") ? new SimulateCommand() : new EstimateCommand();
    StringWriter out = new StringWriter();
    new CommandLine(command)
        .setOut(new PrintWriter(out))
        .setErr(new PrintWriter(err))
        .parseArgs(words.subList(1, words.size()).toArray(String[]::new));
    assertThat(command.call()).isZero();
    return out.toString();
  }

  private JsonNode json(String line) throws Exception {
    return Json.MAPPER.readTree(run(line + " --json"));
  }

  @Test
  void jsonHasEachSchemeWhatWasSkippedAndWhatCouldNotBeJudged() throws Exception {
    JsonNode json = json("simulate LOG");
    assertThat(json.get("schemes").properties())
        .extracting(scheme -> scheme.getKey() + " " + scheme.getValue().get("hits"))
        .containsExactly(
            "none 0", "browser 0", "central 1", "home-store 1", "directory 1", "auto 1");
    assertThat(json.at("/schemes/central/mean_hops").asDouble()).isEqualTo(2);
    assertThat(json.at("/unjudged_bytes").asLong()).isEqualTo(4096);
    assertThat(json.at("/first_skipped/0/line").asLong()).isEqualTo(5);
    assertThat(err.toString()).contains("skipped 1 line", "access.log:5:");
  }

  @Test
  void aSweepHasACsvRowForEachSizeOfEachSchemeThatHasOne() throws Exception {
    assertThat(run("simulate LOG --csv --scheme central,auto --cache-size 10B,1KB").lines())
        .extracting(line -> String.join(",", Splitter.on(',').splitToList(line).subList(0, 6)))
        .containsExactly(
            "scheme,cache_size,spread,requests,cacheable_requests,hits",
            "central,,,4,2,1",
            "auto,10,,4,2,0",
            "auto,1024,,4,2,1");
  }

  @Test
  void eachTechniqueIsComparedWithNoneAndWithTheDefaults() throws Exception {
    JsonNode runs = json("simulate LOG --scheme auto --spread each").get("runs");
    assertThat(runs).hasSize(Technique.values().length + 2);
    assertThat(runs.at("/0/spread")).isEmpty();
    assertThat(runs.at("/1/spread/0").asText()).isEqualTo("shedding");
  }

  @Test
  void thePageHasTheChartsLoadsNothingAndKeepsTheLogsTextAsText() throws Exception {
    assertThat(run("simulate LOG --html LOG.html"))
        .contains("home-store", "4 KB in 2 CONNECT tunnels", "<b>x.test");
    assertThat(Files.readString(Path.of(log + ".html")))
        .contains(
            "External traffic by cache size",
            "Load by the minute",
            "&lt;b&gt;x.test",
            "&lt;script&gt;")
        .doesNotContain("<script", "<b>x", "src=", "href=", "NaN");
  }

  @Test
  void estimateTakesThePapersParametersPlainQuantitiesOrALog() throws Exception {
    for (String line :
        List.of(
            "estimate --nodes 10 --rho 1 --alpha 1 --gamma 1",
            "estimate --people 10 --hours-online 12 --requests-per-hour 100 --objects 1200 --lifetime 12h")) {
      JsonNode json = json(line + " --lan-latency 1 --origin-latency 3");
      assertThat(json.get("hit_probability").asDouble()).isCloseTo(0.689292, within(5e-7));
      assertThat(json.get("latency_saved").asDouble()).isCloseTo(0.689292 * 0.75, within(5e-7));
    }
    JsonNode fitted = json("estimate --from LOG --html LOG.html");
    assertThat(fitted.at("/office/people").asInt()).isEqualTo(2);
    assertThat(fitted.at("/uncacheable").asDouble()).isEqualTo(0.5);
    assertThat(Files.readString(Path.of(log + ".html")))
        .contains("Hit probability by gamma")
        .doesNotContain("NaN");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "simulate|give either a log",
        "simulate LOG --synthetic|give either a log",
        "simulate LOG --nodes 0|--nodes must be from 1 to 1,000,000, not 0",
        "simulate LOG --scheme squid|choose from none, browser",
        "simulate LOG --ttl 5|write it like 90s",
        "simulate LOG --churn 8h|two times",
        "simulate LOG --graceful 1|needs --churn",
        "simulate LOG --gamma 1|needs --synthetic model",
        "simulate LOG --json --csv|choose one",
        "simulate --synthetic --html LOG|would overwrite",
        "simulate --synthetic --churn 0.01s,0.01s|100 million times",
        "estimate --rho 1|needs all of",
        "estimate --rho NaN --alpha 1 --gamma 1|--rho must be from",
        "estimate --rho 1 --alpha 1 --gamma 1 --lifetime 1d|cannot be combined",
        "estimate --hours-online 25|--hours-online must be from",
        "estimate --zipf 1|--zipf must be from 0 to 0.99"
      })
  void wrongUsageNamesItsCauseAndLosesNothing(String line, String cause) throws IOException {
    assertThatThrownBy(() -> run(line))
        .isInstanceOfAny(SettingsException.class, ParameterException.class)
        .hasMessageContaining(cause);
    assertThat(Files.readString(Path.of(log))).isEqualTo(LOG);
  }

  @Test
  void progressIsDrawnOnlyOnATerminalAndWipedAtTheEnd() {
    new Progress(new PrintWriter(err), false).show("reading", 0.5);
    assertThat(err.toString()).isEmpty();
    try (Progress progress = new Progress(new PrintWriter(err), true)) {
      progress.show("reading", 0.5);
    }
    assertThat(err.toString())
        .contains("#".repeat(15) + "-".repeat(15) + "] reading")
        .endsWith(" \r");
  }
}
