package squirrel.agent.verify;

import static com.google.common.base.Preconditions.checkArgument;

import org.jspecify.annotations.Nullable;

/**
 * A signed {@link Statement}, as it travels with a copy and is stored beside it.
 *
 * @param statement the JSON that was signed, byte for byte
 * @param basis when the signer only revalidated the response: the seal of the member that fetched
 *     the body, since a 304 says nothing about a body
 */
public record Seal(byte[] statement, byte[] certificate, byte[] signature, @Nullable Seal basis) {
  private static final int MAX_STATEMENT = 256 * 1024;
  private static final int MAX_CERTIFICATE = 4096;
  private static final int MAX_SIGNATURE = 512;

  public Seal {
    checkArgument(
        statement.length <= MAX_STATEMENT
            && certificate.length <= MAX_CERTIFICATE
            && signature.length <= MAX_SIGNATURE,
        "the seal is too large");
    checkArgument(basis == null || basis.basis == null, "a seal has one basis at most");
  }
}
