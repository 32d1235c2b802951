package squirrel.agent.exec;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.security.GeneralSecurityException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import squirrel.agent.config.Folders;
import squirrel.agent.config.PrivateFiles;
import squirrel.agent.keys.Authority;
import squirrel.agent.keys.Pem;
import squirrel.agent.origin.TrustRoots;

/**
 * A private folder with the files that a command is pointed to: trust bundles and tools' settings.
 *
 * <p>It is named after what went into it, so commands run alike share one, and a shell can go on
 * using it. One that nothing has used for a month is deleted.
 */
public final class Workspace {
  private static final Duration KEPT = Duration.ofDays(30);
  private static final int ATTEMPTS = 5;
  private static final String OTHER_ROOTS = "other-roots.pem";

  private final Path folder;

  private Workspace(Path folder) {
    this.folder = folder;
  }

  static Path root(Folders folders) {
    return folders.state().resolve("exec");
  }

  /**
   * A workspace whose bundles hold Squirrel's two authorities, the system's roots, and those in
   * {@code caFiles}.
   *
   * @param identity whatever else decides the files that will be written to it
   */
  static Workspace open(Folders folders, Set<Path> caFiles, String identity) throws IOException {
    Set<X509Certificate> roots = new LinkedHashSet<>(TrustRoots.system());
    // Inside another `exec`, the system's roots include that one's bundle.
    roots.removeIf(root -> root.getSubjectX500Principal().getName().endsWith(",O=Squirrel"));
    for (Path file : caFiles) {
      roots.addAll(TrustRoots.read(file));
    }
    String others = roots.stream().map(Pem::of).collect(Collectors.joining());
    String name = Hashing.sha256().hashString(others + identity, UTF_8).toString().substring(0, 16);
    var workspace =
        new Workspace(PrivateFiles.folder(PrivateFiles.folder(root(folders)).resolve(name)));
    Files.setLastModifiedTime(workspace.folder, FileTime.from(Instant.now()));
    workspace.write(OTHER_ROOTS, others);
    workspace.writeBundles(folders);
    deleteUnused(folders);
    return workspace;
  }

  /** Puts the present authorities in every bundle, for shells that ran {@code env} earlier. */
  public static void renewTrust(Folders folders) throws IOException {
    for (Path folder : all(folders)) {
      new Workspace(folder).writeBundles(folders);
    }
  }

  Path bundle() {
    return folder.resolve("roots.pem");
  }

  /** The bundle for Java. A JKS store can be read without its password. */
  Path keyStore() {
    return folder.resolve("roots.jks");
  }

  Path write(String name, String text) throws IOException {
    Path file = folder.resolve(name);
    if (!Invocation.text(file).equals(text)) {
      PrivateFiles.replace(file, text.getBytes(UTF_8));
    }
    return file;
  }

  /** Looks again after writing, since another command may have widened an authority meanwhile. */
  private void writeBundles(Folders folders) throws IOException {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      var pem = new StringBuilder();
      for (Authority.Use use : Authority.Use.values()) {
        Authority.read(folders.keys(), use).ifPresent(authority -> pem.append(authority.pem()));
      }
      pem.append(Invocation.text(folder.resolve(OTHER_ROOTS)));
      if (Invocation.text(bundle()).contentEquals(pem) && Files.exists(keyStore())) {
        return;
      }
      PrivateFiles.replace(bundle(), pem.toString().getBytes(UTF_8));
      PrivateFiles.replace(keyStore(), asKeyStore(TrustRoots.read(bundle())));
    }
  }

  private static byte[] asKeyStore(List<X509Certificate> roots) throws IOException {
    var bytes = new ByteArrayOutputStream();
    try {
      TrustRoots.keyStore(roots).store(bytes, "changeit".toCharArray());
    } catch (GeneralSecurityException e) {
      throw new IOException("could not write a trust store for Java: " + e.getMessage(), e);
    }
    return bytes.toByteArray();
  }

  private static void deleteUnused(Folders folders) throws IOException {
    for (Path folder : all(folders)) {
      if (Files.getLastModifiedTime(folder).toInstant().isBefore(Instant.now().minus(KEPT))) {
        MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
      }
    }
  }

  private static List<Path> all(Folders folders) throws IOException {
    return Files.isDirectory(root(folders))
        ? MoreFiles.listFiles(root(folders)).stream().filter(Files::isDirectory).toList()
        : List.of();
  }
}
