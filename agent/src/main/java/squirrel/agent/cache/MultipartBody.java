package squirrel.agent.cache;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Iterator;
import java.util.List;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Body;
import squirrel.agent.rules.ByteRange;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Store;

/** Several ranges of one stored body, as multipart/byteranges (RFC 9110, section 14.6). */
final class MultipartBody implements Body {
  private final Store store;
  private final Entry entry;
  private final Iterator<ByteRange> ranges;
  private final long length;
  private Body part;
  private @Nullable ByteRange unannounced;
  private boolean ended;

  /** Opens the first range, so that damage there shows before any head is sent. */
  MultipartBody(Store store, Entry entry, List<ByteRange> ranges) throws IOException {
    this.store = store;
    this.entry = entry;
    this.ranges = ranges.iterator();
    length =
        ranges.stream().mapToLong(range -> opening(range).length + range.length()).sum()
            + closing().length;
    part = openNext();
  }

  String contentType() {
    return "multipart/byteranges; boundary=" + boundary();
  }

  @Override
  public long length() {
    return length;
  }

  @Override
  public @Nullable ByteBuffer next() throws IOException {
    if (unannounced != null) {
      byte[] opening = opening(unannounced);
      unannounced = null;
      return ByteBuffer.wrap(opening);
    }
    ByteBuffer bytes = ended ? null : part.next();
    if (bytes != null || ended) {
      return bytes;
    }
    part.close();
    if (ranges.hasNext()) {
      part = openNext();
      return next();
    }
    ended = true;
    return ByteBuffer.wrap(closing());
  }

  @Override
  public void close() {
    part.close();
  }

  private Body openNext() throws IOException {
    ByteRange range = ranges.next();
    unannounced = range;
    return store.open(entry, range.first(), range.length());
  }

  /** A body cannot contain its own hash. */
  private String boundary() {
    return entry.digest().toString();
  }

  private byte[] opening(ByteRange range) {
    String type = entry.head().headers().get(HttpHeader.CONTENT_TYPE);
    return ("\r\n--"
            + boundary()
            + "\r\n"
            + (type == null ? "" : "Content-Type: " + type + "\r\n")
            + "Content-Range: "
            + range.contentRange(entry.length())
            + "\r\n\r\n")
        .getBytes(ISO_8859_1);
  }

  private byte[] closing() {
    return ("\r\n--" + boundary() + "--\r\n").getBytes(ISO_8859_1);
  }
}
