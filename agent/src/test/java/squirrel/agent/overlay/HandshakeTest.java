package squirrel.agent.overlay;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.net.InetAddress;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.Member;
import squirrel.protocol.ring.Absence;

/** Who gets past the peer port's TLS handshake. */
@Timeout(120)
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class HandshakeTest {
  private static final byte[] PREFACE =
      "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\4\0\0\0\0\0".getBytes(ISO_8859_1);
  private static final int SETTINGS_FRAME = 4;

  private final GroupCode group = GroupCode.generate();
  private final TestNode node = TestNode.start(group);

  HandshakeTest() throws IOException {}

  @AfterAll
  void stop() {
    node.close();
  }

  @Test
  void aMemberGetsIn() throws IOException {
    assertThat(firstFrame(Member.ephemeral(group).sslContext(), "TLSv1.3"))
        .isEqualTo(SETTINGS_FRAME);
  }

  @Test
  void aMemberWithTls12DoesNot() {
    assertThatThrownBy(() -> firstFrame(Member.ephemeral(group).sslContext(), "TLSv1.2"))
        .isInstanceOf(SSLHandshakeException.class);
  }

  @Test
  void aClientWithoutACertificateDoesNot() throws Exception {
    SSLContext client = trustingTheNode(new KeyManager[0]);
    assertThatIOException()
        .isThrownBy(() -> firstFrame(client, "TLSv1.3"))
        .withMessageNotContaining("PKIX");
  }

  @Test
  void aClientWithAStrangersCertificateDoesNot() throws Exception {
    KeyPair keys = KeyPairGenerator.getInstance("Ed25519").generateKeyPair();
    // It has the names that the group's certificates have, so only the signature tells it apart.
    X509Certificate forged =
        new JcaX509CertificateConverter()
            .getCertificate(
                new JcaX509v3CertificateBuilder(
                        certificate(),
                        BigInteger.TWO,
                        certificate().getNotBefore(),
                        certificate().getNotAfter(),
                        certificate().getSubjectX500Principal(),
                        keys.getPublic())
                    .build(new JcaContentSignerBuilder("Ed25519").build(keys.getPrivate())));
    KeyStore store = emptyStore();
    store.setKeyEntry("stranger", keys.getPrivate(), new char[0], new X509Certificate[] {forged});
    KeyManagerFactory factory = KeyManagerFactory.getInstance("SunX509");
    factory.init(store, new char[0]);
    SSLContext client = trustingTheNode(factory.getKeyManagers());
    assertThatIOException()
        .isThrownBy(() -> firstFrame(client, "TLSv1.3"))
        .withMessageNotContaining("PKIX");
  }

  @Test
  void anAgentOfAnotherGroupSeesNoPeerGetsNothingAndIsToldWhy() throws IOException {
    try (TestNode stranger = TestNode.start(GroupCode.generate(), node.peer())) {
      assertThatThrownBy(() -> stranger.call(node.peer(), "echo", new byte[1]))
          .isInstanceOfSatisfying(
              PeerException.class, e -> assertThat(e.why()).isEqualTo(Absence.UNPROVEN));
      TestNode.eventually(
          () -> assertThat(stranger.overlay.status().problem()).contains("is not in this group"));
      assertThat(stranger.overlay.live()).isEmpty();
      assertThat(node.overlay.live()).isEmpty();
    }
  }

  /** The type of the first HTTP/2 frame that the node sends. */
  private int firstFrame(SSLContext client, String protocol) throws IOException {
    try (SSLSocket socket =
        (SSLSocket)
            client
                .getSocketFactory()
                .createSocket(InetAddress.getLoopbackAddress(), node.peer().port())) {
      SSLParameters parameters = socket.getSSLParameters();
      parameters.setProtocols(new String[] {protocol});
      parameters.setApplicationProtocols(new String[] {"h2"});
      socket.setSSLParameters(parameters);
      socket.getOutputStream().write(PREFACE);
      return new DataInputStream(socket.getInputStream()).readInt() & 0xff;
    }
  }

  /** A client that accepts the node, so that any refusal is the node's. */
  private SSLContext trustingTheNode(KeyManager[] keys) throws Exception {
    KeyStore store = emptyStore();
    store.setCertificateEntry("node", certificate());
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys, trust.getTrustManagers(), null);
    return context;
  }

  private X509Certificate certificate() throws GeneralSecurityException {
    return (X509Certificate)
        CertificateFactory.getInstance("X.509")
            .generateCertificate(new ByteArrayInputStream(node.member.certificate()));
  }

  private static KeyStore emptyStore() throws Exception {
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    return store;
  }
}
