package squirrel.agent.exec;

import com.google.common.collect.Streams;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** pip's settings: variables, its configuration files, and the requirements that it is given. */
final class Pip implements PackageManager {
  private static final List<String> DEFAULT_INDEX =
      List.of("https://pypi.org/", "https://files.pythonhosted.org/");

  @Override
  public String programs() {
    return "pip[0-9.]*";
  }

  @Override
  public Stream<String> serverSettings(Invocation invocation) {
    Stream<Path> requirements = invocation.paths(invocation.options("-r", "--requirement"));
    return Streams.concat(
        DEFAULT_INDEX.stream(),
        invocation.variables("PIP_((EXTRA_)?INDEX_URL|FIND_LINKS)"),
        configuration(invocation).filter(line -> !line.startsWith("proxy")),
        PackageManager.lines(invocation, requirements).filter(line -> !line.contains("git+")));
  }

  @Override
  public boolean usesClientCertificate(Invocation invocation) {
    return invocation.variable("PIP_CLIENT_CERT").isPresent()
        || configuration(invocation).anyMatch(line -> line.matches("client[-_]cert\\b.*"));
  }

  static Stream<String> caFiles(Invocation invocation) {
    Pattern setting = Pattern.compile("cert\\s*+[=:]\\s*+(.+)");
    return configuration(invocation)
        .map(setting::matcher)
        .filter(Matcher::matches)
        .map(line -> line.group(1));
  }

  private static Stream<String> configuration(Invocation invocation) {
    Stream<String> names =
        Streams.concat(
            Stream.of(
                "/etc/pip.conf",
                "/etc/xdg/pip/pip.conf",
                "~/.pip/pip.conf",
                "~/Library/Application Support/pip/pip.conf",
                invocation.variable("XDG_CONFIG_HOME").orElse("~/.config") + "/pip/pip.conf"),
            invocation.variables("APPDATA").map(folder -> folder + "/pip/pip.ini"),
            invocation.variables("VIRTUAL_ENV").map(folder -> folder + "/pip.conf"),
            invocation.variables("PIP_CONFIG_FILE"));
    return PackageManager.lines(invocation, invocation.paths(names));
  }
}
