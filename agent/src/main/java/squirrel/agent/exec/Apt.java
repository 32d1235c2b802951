package squirrel.agent.exec;

import com.google.common.base.Ascii;
import com.google.common.io.MoreFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import squirrel.installer.Processes;

/** apt's sources, wherever apt itself says that they are. */
final class Apt implements PackageManager {
  private static final Duration PATIENCE = Duration.ofSeconds(20);
  private static final Pattern ASSIGNMENT = Pattern.compile("(?m)^\\w+='(.*)'$");

  @Override
  public String programs() {
    return "apt|apt-get|aptitude";
  }

  @Override
  public Stream<String> serverSettings(Invocation invocation) {
    String said =
        aptConfig(
            invocation,
            "shell",
            "LIST",
            "Dir::Etc::sourcelist/f",
            "PARTS",
            "Dir::Etc::sourceparts/d");
    Stream<Path> places =
        invocation.paths(
            ASSIGNMENT.matcher(said).results().map(line -> line.group(1).replace("'\\''", "'")));
    return PackageManager.lines(invocation, places.flatMap(Apt::sourceFiles));
  }

  @Override
  public boolean usesClientCertificate(Invocation invocation) {
    return Ascii.toLowerCase(aptConfig(invocation, "dump", "Acquire::https"))
        .contains("::sslcert ");
  }

  /**
   * A file for {@code APT_CONFIG} that adds one setting to the file that the variable named before.
   */
  static String configuration(Invocation invocation, String setting, String value) {
    String earlier =
        invocation
            .paths(invocation.variables("APT_CONFIG"))
            .map(file -> "#include \"" + file + "\";\n")
            .collect(Collectors.joining());
    return earlier + "Acquire::https::" + setting + " \"" + value + "\";\n";
  }

  private static Stream<Path> sourceFiles(Path place) {
    try {
      return MoreFiles.listFiles(place).stream()
          .filter(file -> file.toString().matches(".*\\.(list|sources)"));
    } catch (IOException notAFolder) {
      return Stream.of(place);
    }
  }

  private String aptConfig(Invocation invocation, String... request) {
    Optional<Path> program = invocation.find("apt-config");
    if (program.isEmpty()) {
      return "";
    }
    List<String> command = new ArrayList<>(List.of(program.get().toString()));
    if (invocation.runs(programs())) {
      invocation
          .options("-c", "--config-file")
          .forEach(file -> command.addAll(List.of("-c", file)));
      invocation.options("-o", "--option").forEach(option -> command.addAll(List.of("-o", option)));
    }
    command.addAll(List.of(request));
    try {
      return new Processes(invocation.environment(), PATIENCE).run(command).output();
    } catch (IOException e) {
      // Without its servers apt still works: its HTTPS is then tunnelled.
      return "";
    }
  }
}
