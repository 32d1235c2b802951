package squirrel.agent.exec;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Streams;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.w3c.dom.Element;
import squirrel.agent.keys.Secret;

/**
 * Maven's settings and the project's repositories.
 *
 * <p>Maven ignores the proxy variables, so it gets a copy of its global settings with the proxy
 * added. The user's own settings, with their passwords, are read and nothing more.
 */
final class Maven implements PackageManager {

  @Override
  public String programs() {
    return "mvn|mvnw";
  }

  @Override
  public Stream<String> serverSettings(Invocation invocation) {
    Stream<String> named =
        Stream.concat(
            Stream.of("~/.m2/settings.xml", ".mvn/settings.xml"),
            invocation
                .options("-s", "--settings", "-f", "--file")
                .flatMap(name -> Stream.of(name, name + "/pom.xml")));
    Stream<Path> files =
        Streams.concat(
            invocation.paths(named),
            invocation.upwards("pom.xml"),
            globalSettings(invocation).stream());
    return Stream.concat(
            program(invocation).flatMap(BuiltInServers::mavenSuperPom).stream(),
            files.flatMap(file -> Xml.parse(invocation.read(file)).stream()))
        .flatMap(Maven::repositories);
  }

  @Override
  public boolean usesClientCertificate(Invocation invocation) {
    return invocation
        .variables("MAVEN_OPTS")
        .anyMatch(options -> options.contains("javax.net.ssl.keyStore"));
  }

  /** The global settings with our proxy first; nothing if Maven will refuse them anyway. */
  static Optional<String> settingsWithProxy(Invocation invocation, ProxyAccess proxy) {
    return globalSettings(invocation)
        .map(Xml::parse)
        .orElseGet(() -> Xml.parse("<settings/>"))
        .map(
            settings -> {
              Element ours =
                  Xml.prepend(
                      Xml.child(settings, "proxies")
                          .orElseGet(() -> Xml.prepend(settings, "proxies")),
                      "proxy");
              ImmutableMap.of(
                      "id",
                      "squirrel",
                      "protocol",
                      "http",
                      "host",
                      ProxyAccess.HOST,
                      "port",
                      Integer.toString(proxy.port()),
                      "username",
                      Secret.USER,
                      "password",
                      proxy.password(),
                      "nonProxyHosts",
                      nonProxyHosts(invocation))
                  .forEach((name, value) -> Xml.prepend(ours, name).setTextContent(value));
              return Xml.write(settings);
            });
  }

  /** The command with our options, in place of global settings that it named and that ours copy. */
  static List<String> withOptions(List<String> command, List<String> options) {
    List<String> words = new ArrayList<>(command.subList(0, 1));
    words.addAll(options);
    for (Iterator<String> rest = command.listIterator(1); rest.hasNext(); ) {
      String word = rest.next();
      if (word.matches("-gs|--global-settings") && rest.hasNext()) {
        rest.next();
      } else if (!word.matches("(-gs|--global-settings)=.*")) {
        words.add(word);
      }
    }
    return words;
  }

  private static String nonProxyHosts(Invocation invocation) {
    return Splitter.on(CharMatcher.anyOf(", "))
        .omitEmptyStrings()
        .splitToStream(Variables.exceptions(invocation))
        .map(host -> host.replaceFirst("^\\*?\\.", ""))
        .map(host -> host + "|*." + host)
        .collect(Collectors.joining("|"));
  }

  private static Optional<Path> globalSettings(Invocation invocation) {
    Stream<Path> named = invocation.paths(invocation.options("-gs", "--global-settings"));
    return named.findFirst().or(() -> program(invocation).flatMap(Maven::settingsBeside));
  }

  private static Optional<Path> program(Invocation invocation) {
    String program =
        invocation.command().stream()
            .limit(1)
            .filter(word -> word.endsWith("/mvn"))
            .findFirst()
            .orElse("mvn");
    return invocation.find(program);
  }

  private static Optional<Path> settingsBeside(Path program) {
    try {
      return Optional.of(program.toRealPath().resolveSibling("../conf/settings.xml"))
          .filter(Files::isRegularFile);
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  private static Stream<String> repositories(Element root) {
    return Stream.of("mirror", "repository", "pluginRepository")
        .flatMap(name -> Xml.descendants(root, name))
        .flatMap(repository -> Xml.child(repository, "url").stream())
        .map(Element::getTextContent);
  }
}
