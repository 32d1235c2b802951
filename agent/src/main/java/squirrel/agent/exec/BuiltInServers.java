package squirrel.agent.exec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.w3c.dom.Element;

/**
 * The servers that npm and Maven use when no setting names one, as the installed tools give them.
 */
final class BuiltInServers {
  private static final Logger LOG = LoggerFactory.getLogger(BuiltInServers.class);

  private static final int NPM_SECONDS = 10;
  private static final int MAX_ANSWER_BYTES = 4096;
  private static final String SUPER_POM = "org/apache/maven/model/pom-4.0.0.xml";

  private BuiltInServers() {}

  /** Asks npm, which takes a moment: its default is in none of its settings files. */
  static Optional<String> npmRegistry(Invocation invocation) {
    Path npm = invocation.find("npm").orElse(null);
    if (npm == null) {
      return Optional.empty();
    }
    ProcessBuilder builder =
        new ProcessBuilder(
                npm.toString(), "config", "get", "registry", "--no-update-notifier", "--logs-max=0")
            .redirectError(ProcessBuilder.Redirect.DISCARD);
    builder.environment().clear();
    builder.environment().putAll(invocation.environment());
    try {
      return answerOf(builder.start());
    } catch (IOException e) {
      LOG.debug("npm did not name its registry: {}", e.toString());
      return Optional.empty();
    }
  }

  /** The POM that every project inherits, from the installation that {@code mvn} belongs to. */
  static Optional<Element> mavenSuperPom(Path mvn) {
    try (DirectoryStream<Path> jars =
        Files.newDirectoryStream(
            mvn.toRealPath().resolveSibling("../lib"), "maven-model-builder*.jar")) {
      for (Path jar : jars) {
        try (ZipFile zip = new ZipFile(jar.toFile())) {
          ZipEntry pom = zip.getEntry(SUPER_POM);
          if (pom != null) {
            return Xml.parse(
                new String(zip.getInputStream(pom).readNBytes(Invocation.MAX_FILE_BYTES), UTF_8));
          }
        }
      }
    } catch (IOException e) {
      LOG.debug("Maven's own repository could not be read: {}", e.toString());
    }
    return Optional.empty();
  }

  private static Optional<String> answerOf(Process process) throws IOException {
    try (InputStream out = process.getInputStream()) {
      process.getOutputStream().close();
      return process.waitFor(NPM_SECONDS, SECONDS)
          ? Optional.of(
              new String(out.readNBytes(Math.min(out.available(), MAX_ANSWER_BYTES)), UTF_8))
          : Optional.empty();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return Optional.empty();
    } finally {
      process.destroyForcibly();
    }
  }
}
