package squirrel.agent.keys.internal;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.NoSuchAlgorithmException;
import java.security.Provider;
import java.security.Security;
import java.util.List;
import java.util.Map;
import org.conscrypt.Conscrypt;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * BoringSSL's arithmetic on the NIST curves, by way of Conscrypt, under the JDK's own TLS. A page
 * brings dozens of handshakes, and Java 17 takes milliseconds for each signature and key. All else,
 * certificate checks included, stays the JDK's, which also does this work where the library cannot
 * load.
 */
public final class NativeCurves extends Provider {
  private static final long serialVersionUID = 1;
  private static final Logger LOG = LoggerFactory.getLogger(NativeCurves.class);
  private static final Map<String, List<String>> ALGORITHMS =
      Map.of(
          "KeyPairGenerator", List.of("EC"),
          "KeyAgreement", List.of("ECDH"),
          "Signature", List.of("SHA256withECDSA", "SHA384withECDSA"));

  private NativeCurves(Provider conscrypt) {
    super("NativeCurves", "1", "Conscrypt's elliptic curves");
    ALGORITHMS.forEach(
        (type, names) -> names.forEach(name -> adopt(conscrypt.getService(type, name))));
  }

  /**
   * Puts it first among this process's providers. The library is unpacked in {@code folder} for a
   * moment.
   */
  public static void install(Path folder) {
    System.setProperty("org.conscrypt.native.workdir", folder.toString());
    deleteEarlierCopies(folder);
    try {
      Security.insertProviderAt(new NativeCurves(Conscrypt.newProvider()), 1);
    } catch (LinkageError | RuntimeException e) {
      LOG.info(
          "Handshakes will take more CPU time, since Conscrypt did not load: {}", e.toString());
    }
  }

  /** Windows cannot delete a library while it is loaded. */
  private static void deleteEarlierCopies(Path folder) {
    try (DirectoryStream<Path> earlier =
        Files.newDirectoryStream(folder, "*conscrypt_openjdk_jni*")) {
      for (Path file : earlier) {
        Files.delete(file);
      }
    } catch (IOException e) {
      LOG.debug("An earlier copy of Conscrypt stays: {}", e.toString());
    }
  }

  private void adopt(Service theirs) {
    putService(
        new Service(
            this, theirs.getType(), theirs.getAlgorithm(), theirs.getClassName(), null, null) {
          @Override
          public Object newInstance(Object parameter) throws NoSuchAlgorithmException {
            return theirs.newInstance(parameter);
          }

          @Override
          public boolean supportsParameter(Object key) {
            return theirs.supportsParameter(key);
          }
        });
  }
}
