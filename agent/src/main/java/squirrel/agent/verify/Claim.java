package squirrel.agent.verify;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;

/**
 * One hash that an origin or a URL gives for a body.
 *
 * @param hex the hash in lower case, or its first half
 * @param declared the origin said that it is a digest, so a mismatch contradicts; an ETag may only
 *     look like one
 */
public record Claim(Algorithm algorithm, String hex, Over over, boolean declared) {
  /** The hashes that vouch for a body. MD5 is not among them. */
  public enum Algorithm {
    SHA_1(20),
    SHA_256(32);

    final int bytes;

    Algorithm(int bytes) {
      this.bytes = bytes;
    }

    @SuppressWarnings("deprecation") // Origins choose SHA-1, and a second preimage is out of reach.
    Hasher hasher() {
      return (this == SHA_1 ? Hashing.sha1() : Hashing.sha256()).newHasher();
    }
  }

  /** Which bytes were hashed. */
  public enum Over {
    /** As they travel, after Content-Encoding. */
    ENCODED,
    DECODED,
    /** The published file: the decoded bytes, unless the server labels a .gz file as encoded. */
    FILE
  }
}
