package squirrel.agent.exec;

import java.nio.file.Path;
import java.util.stream.Stream;

/** A tool whose settings name the servers that it downloads from. */
interface PackageManager {
  /** A pattern for the names of its programs. */
  String programs();

  /** The settings that name servers, in any form. Every URL in them counts. */
  Stream<String> serverSettings(Invocation invocation);

  /** Whether it proves its identity with a certificate, which only a blind tunnel can carry. */
  boolean usesClientCertificate(Invocation invocation);

  /** The lines of some files, without comments. */
  static Stream<String> lines(Invocation invocation, Stream<Path> files) {
    return files
        .map(invocation::read)
        .flatMap(String::lines)
        .map(String::strip)
        .filter(line -> !line.startsWith("#") && !line.startsWith(";"));
  }
}
