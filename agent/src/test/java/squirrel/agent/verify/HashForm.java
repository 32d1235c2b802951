package squirrel.agent.verify;

import com.google.common.hash.HashCode;
import com.google.common.hash.Hashing;
import com.google.common.io.BaseEncoding;
import squirrel.protocol.id.Digest;

/** Each way in which origins give a hash, as they write it. */
public enum HashForm {
  EXPRESS,
  ETAG_SHA_1,
  ETAG_SHA_1_UNQUOTED,
  ETAG_SHA_256,
  RACK,
  REPR_DIGEST,
  CONTENT_DIGEST,
  UNPKG,
  CHECKSUM_SHA_1,
  CHECKSUM_SHA_256,
  AMAZON,
  OCI_URL,
  APT_URL;

  /** The end of a path for a file with these bytes. */
  public String path(byte[] body) {
    return switch (this) {
      case OCI_URL -> "/v2/image/blobs/sha256:" + Digest.of(body);
      case APT_URL -> "/main/by-hash/SHA256/" + Digest.of(body);
      default -> "/file";
    };
  }

  @SuppressWarnings("deprecation") // These origins use SHA-1.
  public String header(byte[] body) {
    HashCode sha1 = Hashing.sha1().hashBytes(body);
    HashCode sha256 = Hashing.sha256().hashBytes(body);
    String base64 = BaseEncoding.base64().encode(sha256.asBytes());
    return switch (this) {
      case EXPRESS ->
          "ETag: W/\"%x-%s\""
              .formatted(body.length, BaseEncoding.base64().omitPadding().encode(sha1.asBytes()));
      case ETAG_SHA_1 -> "ETag: \"" + sha1 + "\"";
      case ETAG_SHA_1_UNQUOTED -> "ETag: " + sha1;
      case ETAG_SHA_256 -> "ETag: \"" + sha256 + "\"";
      case RACK -> "ETag: W/\"" + sha256.toString().substring(0, 32) + "\"";
      case REPR_DIGEST -> "Repr-Digest: sha-512=:AAAA:, sha-256=:" + base64 + ":";
      case CONTENT_DIGEST -> "Content-Digest: sha-256=:" + base64 + ":";
      case UNPKG -> "Content-Digest: sha256=:" + base64 + ":";
      case CHECKSUM_SHA_1 -> "X-Checksum-Sha1: " + sha1;
      case CHECKSUM_SHA_256 -> "X-Checksum-Sha256: " + sha256;
      case AMAZON -> "x-amz-checksum-sha256: " + base64;
      case OCI_URL, APT_URL -> "X-None: 1";
    };
  }
}
