package squirrel.agent.setup;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;
import squirrel.agent.config.Folders;
import squirrel.agent.keys.Authority;
import squirrel.agent.keys.Secret;

/**
 * Does what the add-on does before it steers: gives the password, and shakes hands with the probe.
 */
final class ProxyProbe {
  private static final int PATIENCE_MILLIS = 15_000;
  private static final int MAX_HEAD = 8192;

  private ProxyProbe() {}

  static void run(Folders folders, int port) throws IOException, GeneralSecurityException {
    try (var socket = new Socket(java.net.Proxy.NO_PROXY)) {
      socket.connect(new InetSocketAddress("127.0.0.1", port), PATIENCE_MILLIS);
      socket.setSoTimeout(PATIENCE_MILLIS);
      String connect =
          "CONNECT %1$s:443 HTTP/1.1\r\nHost: %1$s:443\r\nProxy-Authorization: %2$s\r\n\r\n"
              .formatted(Authority.PROBE, Secret.open(folders.keys()).header());
      socket.getOutputStream().write(connect.getBytes(US_ASCII));
      String head = readHead(socket.getInputStream());
      if (!head.startsWith("HTTP/1.1 200")) {
        throw new IOException("it answered \"" + head.lines().findFirst().orElse("") + "\"");
      }
      SSLSocketFactory factory = trustingOurs(folders).getSocketFactory();
      try (var tls = (SSLSocket) factory.createSocket(socket, Authority.PROBE, 443, true)) {
        tls.startHandshake();
      }
    }
  }

  private static String readHead(InputStream in) throws IOException {
    var head = new StringBuilder();
    while (head.length() < MAX_HEAD && head.indexOf("\r\n\r\n") < 0) {
      int next = in.read();
      if (next < 0) {
        throw new EOFException("it hung up");
      }
      head.append((char) next);
    }
    return head.toString();
  }

  private static SSLContext trustingOurs(Folders folders)
      throws IOException, GeneralSecurityException {
    KeyStore roots = KeyStore.getInstance("JKS");
    roots.load(null, null);
    Optional<Authority> authority = Authority.read(folders.keys(), Authority.Use.BROWSERS);
    roots.setCertificateEntry(
        "ca", authority.orElseThrow(() -> new IOException("its key is gone")).certificate());
    var trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(roots);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);
    return context;
  }
}
