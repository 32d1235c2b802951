package squirrel.agent.exec;

import com.google.common.collect.ImmutableSet;
import java.net.URL;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import squirrel.agent.http.Url;
import squirrel.agent.verify.FileKinds;

/**
 * Finds the servers from which a command may download packages.
 *
 * <p>Every package manager's settings are read, whatever the command: a script may run any of them.
 */
final class Servers {
  static final int MAX = 128;

  private static final List<PackageManager> MANAGERS =
      List.of(new Npm(), new Maven(), new Pip(), new Apt());
  private static final Pattern URL =
      Pattern.compile("(https?://)(?:[^\\s/@]*+@)?([^\\s\"'<>,#]++)", Pattern.CASE_INSENSITIVE);

  /** With these a command checks the server or proves itself in its own way, so TLS stays whole. */
  private static final Pattern OWN_TLS =
      Pattern.compile(
          "(-E|--(cert|cacert|capath|cafile|pinnedpubkey|certificate|ca-certificate|client-cert))(=.*)?");

  private Servers() {}

  static Set<String> of(Invocation invocation) {
    List<String> words = invocation.command();
    if (words.stream()
        .dropWhile(word -> word.matches("(.*/)?sudo|-E"))
        .anyMatch(OWN_TLS.asMatchPredicate())) {
      return Set.of();
    }
    // On any other command line a URL may be a person's mail or an API, so only downloads count.
    Stream<Url> found = words.stream().flatMap(Servers::urlsIn).filter(FileKinds::isRelease);
    for (PackageManager manager : MANAGERS) {
      if (!manager.usesClientCertificate(invocation)) {
        Stream<String> given =
            invocation.runs(manager.programs()) ? words.stream() : Stream.empty();
        found =
            Stream.concat(
                found,
                Stream.concat(given, manager.serverSettings(invocation)).flatMap(Servers::urlsIn));
      } else if (invocation.runs(manager.programs())) {
        return Set.of();
      }
    }
    return found.map(Url::host).distinct().limit(MAX).collect(ImmutableSet.toImmutableSet());
  }

  private static Stream<Url> urlsIn(String text) {
    return URL.matcher(text)
        .results()
        .flatMap(
            match -> {
              try {
                return Stream.of(Url.parse(match.group(1) + match.group(2)));
              } catch (IllegalArgumentException notAUrl) {
                return Stream.empty();
              }
            });
  }
}
