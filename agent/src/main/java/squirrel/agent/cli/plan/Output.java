package squirrel.agent.cli.plan;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Ascii;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import squirrel.agent.config.SettingsException;
import squirrel.agent.config.Sizes;
import squirrel.agent.report.Report;
import squirrel.protocol.wire.Json;

/** The options that choose how results are given, and their writing. */
final class Output {
  @Option(names = "--json", description = "Print JSON instead of the tables.")
  boolean json;

  @Option(
      names = "--html",
      paramLabel = "FILE",
      description = "Also write one self-contained page, with charts.")
  @Nullable Path html;

  /** Fails now rather than after a long run. */
  void check(List<Path> inputs) throws IOException {
    if (html == null) {
      return;
    }
    Path folder = html.toAbsolutePath().getParent();
    if (folder == null
        || Files.isDirectory(html)
        || !Files.isDirectory(folder)
        || !Files.isWritable(folder)) {
      throw new IOException(
          "cannot write " + html + "; give --html a file in a folder that you can write to");
    }
    if (Files.isRegularFile(html)
        && Files.size(html) > 0
        && (inputs.contains(html) || !isPage(html))) {
      throw new SettingsException(
          "--html would overwrite " + html + ", which is not a web page; name another file");
    }
  }

  void writePage(Report report) throws IOException {
    if (html != null) {
      Files.write(html, report.html().getBytes(UTF_8));
    }
  }

  static String json(Object value) throws IOException {
    return Json.MAPPER.writerWithDefaultPrettyPrinter().writeValueAsString(value) + "\n";
  }

  static void print(CommandSpec command, String text) {
    command.commandLine().getOut().print(text);
    command.commandLine().getOut().flush();
  }

  static IOException outOfMemory() {
    return new IOException(
        "this needs more than the %s of memory allowed; use fewer requests, or allow more, as in SQUIRREL_JAVA_OPTS=-Xmx12g"
            .formatted(Sizes.format(Runtime.getRuntime().maxMemory())));
  }

  /** A forgotten file name would otherwise make the first of several logs the page. */
  private static boolean isPage(Path file) {
    return Ascii.toLowerCase(file.toString()).matches("(?s).*\\.html?");
  }
}
