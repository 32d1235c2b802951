package squirrel.agent.exec;

import com.google.common.collect.Streams;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** npm's settings, which pnpm and Yarn 1 share: variables, and every {@code .npmrc} in force. */
final class Npm implements PackageManager {
  /** These are not worth the wait for npm: they never run it. */
  private static final String OTHER_TOOLS = "curl|wget|pip3?|apt|apt-get";

  @Override
  public String programs() {
    return "npm|npx|pnpm|yarn";
  }

  @Override
  public Stream<String> serverSettings(Invocation invocation) {
    Stream<String> named = values(invocation, "(?:@[^=]*:)?registry");
    boolean needsDefault =
        values(invocation, "registry").findAny().isEmpty()
            && (invocation.runs(programs()) || !invocation.runs(OTHER_TOOLS));
    return needsDefault
        ? Stream.concat(named, BuiltInServers.npmRegistry(invocation).stream())
        : named;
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
