package squirrel.agent.http;

import java.io.IOException;
import java.security.cert.CertificateException;

/** An origin's certificate failed its check. Nothing stored may stand in for the answer. */
public final class BadCertificateException extends IOException {
  private static final long serialVersionUID = 1;

  public BadCertificateException(String message, CertificateException cause) {
    super(message, cause);
  }
}
