package squirrel.agent.keys;

import com.google.common.hash.Hashing;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.util.Optional;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.KeyUsage;
import squirrel.protocol.id.NodeId;

/**
 * This node as a member of one group: its id, its side of mutual TLS, and its signature.
 *
 * <p>The node's key lasts across restarts and groups. The certificate is issued anew from the
 * group's code at each start, and no clock decides whether it holds.
 */
public final class Member {
  /** Keeps a signed message from passing for a TLS handshake's, which the same key signs. */
  private static final byte[] SIGNING_CONTEXT =
      "squirrel member signature 1\n".getBytes(StandardCharsets.US_ASCII);

  private static final int GROUP_HASH_DIGITS = 32;

  private final SigningKey key;
  private final String groupHash;
  private final NodeId id;
  private final byte[] certificate;
  private final GroupTrust trust;
  private final SSLContext sslContext;

  private Member(SigningKey key, SigningKey group) throws IOException, GeneralSecurityException {
    this.key = key;
    groupHash = hashOf(group);
    id = idOf(key);
    X509Certificate issued =
        new UnsignedCertificate(
                new X500Name("CN=Squirrel group"),
                new X500Name("CN=Squirrel member"),
                key.publicKeyInfo(),
                BigInteger.ONE)
            .valid(UnsignedCertificate.ALWAYS_FROM, UnsignedCertificate.ALWAYS_UNTIL)
            .critical(Extension.keyUsage, new KeyUsage(KeyUsage.digitalSignature))
            .signedBy(group);
    certificate = issued.getEncoded();
    trust = new GroupTrust(group.publicKey());
    sslContext = SSLContext.getInstance("TLSv1.3");
    sslContext.init(
        new KeyManager[] {new Credential(key.forTls(), issued)}, new TrustManager[] {trust}, null);
  }

  /** The node whose key is in the folder {@code keys}, made on first use, in the given group. */
  public static Member open(Path keys, GroupCode code) throws IOException {
    return of(nodeKey(keys), code);
  }

  /** A member whose key is never stored. */
  public static Member ephemeral(GroupCode code) {
    byte[] seed = new byte[SigningKey.SEED_BYTES];
    new SecureRandom().nextBytes(seed);
    return of(new SigningKey(seed), code);
  }

  private static Member of(SigningKey key, GroupCode code) {
    try {
      return new Member(key, code.signingKey());
    } catch (IOException | GeneralSecurityException e) {
      throw new IllegalStateException("This Java runtime cannot use Ed25519 keys", e);
    }
  }

  /** The id that this user's node has in any group, or in none. */
  public static NodeId nodeId(Path keys) throws IOException {
    return idOf(nodeKey(keys));
  }

  private static SigningKey nodeKey(Path keys) throws IOException {
    var file = new KeyFile(keys.resolve("node"), "node", "Delete it to get a new node id.");
    return new SigningKey(file.randomBytes(SigningKey.SEED_BYTES));
  }

  /** The first 128 bits of the SHA-256 of the certificate's SubjectPublicKeyInfo. */
  public static NodeId idOf(X509Certificate certificate) {
    return NodeId.ofPublicKey(certificate.getPublicKey().getEncoded());
  }

  private static NodeId idOf(SigningKey key) throws IOException {
    return NodeId.ofPublicKey(key.publicKeyInfo().getEncoded());
  }

  private static String hashOf(SigningKey group) {
    return Hashing.sha256().hashBytes(group.publicKey()).toString().substring(0, GROUP_HASH_DIGITS);
  }

  public NodeId id() {
    return id;
  }

  /** Names the group in public, in 32 hex digits that give away nothing of its code. */
  public String groupHash() {
    return groupHash;
  }

  /**
   * For either end of a peer connection. It trusts this group alone and checks no host name. A
   * server must still require a client certificate, and both ends must enable only TLS 1.3.
   */
  public SSLContext sslContext() {
    return sslContext;
  }

  /** This member's certificate, in DER. */
  public byte[] certificate() {
    return certificate.clone();
  }

  /** A signature that any member can check with {@link #verify}. */
  public byte[] sign(byte[] message) {
    return key.sign(inContext(message));
  }

  /** Who signed {@code message}; nothing if it was no member, or if any input is malformed. */
  public Optional<NodeId> verify(byte[] certificate, byte[] message, byte[] signature) {
    return trust
        .member(certificate)
        .filter(signer -> signer.signed(inContext(message), signature))
        .map(signer -> signer.id);
  }

  /** Whose certificate this is; nothing if it is no member's. */
  public Optional<NodeId> identify(byte[] certificate) {
    return trust.member(certificate).map(known -> known.id);
  }

  private static byte[] inContext(byte[] message) {
    return com.google.common.primitives.Bytes.concat(SIGNING_CONTEXT, message);
  }
}
