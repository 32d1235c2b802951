package squirrel.agent.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Suppliers;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.time.InstantSource;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import squirrel.agent.keys.Authority;
import squirrel.agent.keys.Leaves;

/** The certificate authority of test origins. It signs for every name under {@code .test}. */
public final class TestCa {
  private static final Supplier<TestCa> SHARED = Suppliers.memoize(TestCa::new);

  private final Leaves leaves;
  private final Path pemFile;

  /** An authority that nobody trusts yet. */
  public TestCa() {
    try {
      Path folder = Files.createTempDirectory("squirrel-test-ca");
      Authority authority = Authority.open(folder, Authority.Use.BROWSERS, List.of("test"));
      leaves = new Leaves(authority, InstantSource.system());
      pemFile = Files.writeString(folder.resolve("root.pem"), authority.pem());
      try (Stream<Path> files = Files.walk(folder)) {
        files.forEach(file -> file.toFile().deleteOnExit());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The one that {@link TestOrigin} uses. */
  public static TestCa shared() {
    return SHARED.get();
  }

  /** A client's context that trusts only the root in {@code pem}. */
  public static SSLContext trusting(String pem) {
    try {
      KeyStore roots = KeyStore.getInstance("JKS");
      roots.load(null, null);
      roots.setCertificateEntry(
          "root",
          CertificateFactory.getInstance("X.509")
              .generateCertificate(new ByteArrayInputStream(pem.getBytes(UTF_8))));
      TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
      trust.init(roots);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, trust.getTrustManagers(), null);
      return context;
    } catch (GeneralSecurityException | IOException e) {
      throw new AssertionError(e);
    }
  }

  /** For {@code origin.ca_file}. */
  public Path pemFile() {
    return pemFile;
  }

  public SSLContext clientContext() throws IOException {
    return trusting(Files.readString(pemFile));
  }

  public SSLContext serverContext(String host) {
    return leaves.contextFor(host);
  }
}
