package squirrel.agent.exec;

import com.google.common.collect.Streams;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** npm's settings, which pnpm and Yarn 1 share: variables, and every {@code .npmrc} in force. */
final class Npm implements PackageManager {
  private static final String DEFAULT_REGISTRY = "https://npm-default.invalid/";

  @Override
  public String programs() {
    return "npm|npx|pnpm|yarn";
  }

  @Override
  public Stream<String> serverSettings(Invocation invocation) {
    return Stream.concat(Stream.of(DEFAULT_REGISTRY), values(invocation, "(?:@[^=]*:)?registry"));
  }

  @Override
  public boolean usesClientCertificate(Invocation invocation) {
    return values(invocation, "(?://[^=]*:)?cert(?:file)?").findAny().isPresent();
  }

  static Stream<String> caFiles(Invocation invocation) {
    return values(invocation, "cafile");
  }

  private static Stream<String> values(Invocation invocation, String keyPattern) {
    Pattern setting = Pattern.compile(keyPattern + "\\s*=\\s*[\"']?([^\"']+)[\"']?");
    return Stream.concat(
        invocation.variables("npm_config_" + keyPattern),
        PackageManager.lines(invocation, files(invocation))
            .map(setting::matcher)
            .filter(Matcher::matches)
            .map(line -> line.group(1)));
  }

  private static Stream<Path> files(Invocation invocation) {
    Stream<String> named =
        Stream.concat(
            invocation.variables("npm_config_(user|global)config"),
            invocation.options("--userconfig", "--globalconfig"));
    Stream<Path> projects = invocation.paths(invocation.options("--prefix"));
    return Streams.concat(
        invocation.paths(named),
        invocation.upwards(".npmrc"),
        projects.map(project -> project.resolve(".npmrc")),
        Stream.of(invocation.home().resolve(".npmrc"), Path.of("/etc/npmrc")),
        invocation.find("node").map(node -> node.resolveSibling("../etc/npmrc")).stream());
  }
}
