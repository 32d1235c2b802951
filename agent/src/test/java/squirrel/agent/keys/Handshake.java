package squirrel.agent.keys;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.FutureTask;
import javax.net.ssl.*;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;

/** A real TLS handshake over loopback, and the certificates that each side saw. */
record Handshake(List<X509Certificate> serverChain, List<X509Certificate> clientChain) {
  static Handshake mutual(SSLContext client, SSLContext server) throws Exception {
    return run(client, server, true, "peer.test");
  }

  static Handshake https(Authority trusted, SSLContext server, String host) throws Exception {
    KeyStore roots = KeyStore.getInstance("PKCS12");
    roots.load(null, null);
    roots.setCertificateEntry("root", trusted.certificate());
    var trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(roots);
    SSLContext client = SSLContext.getInstance("TLS");
    client.init(null, trust.getTrustManagers(), null);
    return run(client, server, false, host);
  }

  private static Handshake run(SSLContext client, SSLContext server, boolean mutual, String host)
      throws Exception {
    InetAddress loopback = InetAddress.getLoopbackAddress();
    try (var listener =
        (SSLServerSocket) server.getServerSocketFactory().createServerSocket(0, 1, loopback)) {
      listener.setNeedClientAuth(mutual);
      var accepted = new FutureTask<>(() -> accept(listener));
      new Thread(accepted).start();
      int port = listener.getLocalPort();
      var plain = new Socket(loopback, port);
      try (var socket =
          (SSLSocket) client.getSocketFactory().createSocket(plain, host, port, true)) {
        SSLParameters parameters = socket.getSSLParameters();
        parameters.setEndpointIdentificationAlgorithm("HTTPS");
        socket.setSSLParameters(parameters);
        if (socket.getInputStream().read() != 1) {
          throw new SSLException("The server hung up");
        }
        return new Handshake(chain(socket), accepted.get());
      }
    }
  }

  private static List<X509Certificate> accept(SSLServerSocket listener) throws IOException {
    try (var socket = (SSLSocket) listener.accept()) {
      socket.getOutputStream().write(1);
      return listener.getNeedClientAuth() ? chain(socket) : List.of();
    }
  }

  private static List<X509Certificate> chain(SSLSocket socket) throws IOException {
    return Arrays.stream(socket.getSession().getPeerCertificates())
        .map(X509Certificate.class::cast)
        .toList();
  }
}
