package squirrel.agent.cache;

import java.util.Set;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import squirrel.agent.rules.ByteRange;
import squirrel.agent.rules.StoredHeaders;

/** The header fields of each kind of answer, from those of the whole response. */
final class AnswerFields {
  /** These describe the bytes in one message, not the file. */
  private static final Set<String> OF_THE_MESSAGE =
      Set.of("content-length", "content-range", "content-md5", "content-digest");

  private static final Set<String> OF_THE_FILE =
      Set.of("content-type", "content-encoding", "content-language");

  private AnswerFields() {}

  /** With the length of the body that we hold, whatever length a peer's fields claim. */
  static HttpFields whole(int status, HttpFields.Mutable headers, long length) {
    if (length < 0 || status == HttpStatus.NO_CONTENT_204) {
      headers.remove(HttpHeader.CONTENT_LENGTH);
    } else {
      headers.put(HttpHeader.CONTENT_LENGTH, length);
    }
    return headers.asImmutable();
  }

  /** RFC 9110, section 15.4.5. */
  static HttpFields notModified(HttpFields whole) {
    return StoredHeaders.without(
        whole, name -> OF_THE_MESSAGE.contains(name) || OF_THE_FILE.contains(name));
  }

  static HttpFields range(HttpFields whole, ByteRange range, long total) {
    return part(whole, range.length())
        .put(HttpHeader.CONTENT_RANGE, range.contentRange(total))
        .asImmutable();
  }

  static HttpFields multipart(HttpFields whole, MultipartBody parts) {
    return part(whole, parts.length())
        .put(HttpHeader.CONTENT_TYPE, parts.contentType())
        .asImmutable();
  }

  /** The file's freshness must not make a cache behind us keep the error. */
  static HttpFields unsatisfiable(HttpFields whole, long total) {
    return part(notModified(whole), 0)
        .put(HttpHeader.CONTENT_RANGE, "bytes */" + total)
        .put(HttpHeader.CACHE_CONTROL, "no-store")
        .asImmutable();
  }

  private static HttpFields.Mutable part(HttpFields whole, long length) {
    return HttpFields.build(StoredHeaders.without(whole, OF_THE_MESSAGE::contains))
        .put(HttpHeader.CONTENT_LENGTH, length);
  }
}
