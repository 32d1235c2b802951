package squirrel.agent.origin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.base.Ascii;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Body;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.Url;
import squirrel.agent.internal.MisstatedLengthException;

/** Reads one HTTP/1.x response: first its head, and then, as a body, the rest. */
final class ResponseReader implements Body {
  private final Wire wire;
  private final Call call;
  private final String host;
  private Http1Head framing = Http1Head.absent(false);
  private @Nullable ChunkDecoder chunks;
  private @Nullable ByteBuffer early;
  private long received;
  private int lastFourBytes;
  private boolean ended;

  ResponseReader(Wire wire, Call call) {
    this.wire = wire;
    this.call = call;
    this.host = call.url().host();
  }

  /**
   * Reads up to the end of the final head.
   *
   * @param upgrading a 101 is final
   * @param first nothing has come on this connection yet, so the server may speak HTTP/0.9
   */
  ResponseHead head(boolean upgrading, boolean first) throws IOException {
    for (int i = 0; i <= ResponseHead.MAX_INTERIM; i++) {
      framing = nextHead(first && i == 0);
      ResponseHead head = framing.head();
      if (!HttpStatus.isInformational(head.status())
          || (upgrading && head.status() == HttpStatus.SWITCHING_PROTOCOLS_101)) {
        chunks = framing.chunked() ? new ChunkDecoder(host) : null;
        if (head.length() == 0) {
          end();
        }
        checkLength(head);
        return head;
      }
      head.relayTo(call.interim());
    }
    throw new OriginException(Failure.MALFORMED, host, "endless 1xx responses");
  }

  /**
   * Some servers state the length from before they compressed a body. A browser takes that if the
   * decoded bytes agree, so it is left to judge.
   */
  private void checkLength(ResponseHead head) throws IOException {
    if (call.client() == Client.BROWSER
        && head.length() > 0
        && head.headers().contains(HttpHeader.CONTENT_ENCODING)
        && wire.endsShortOf(head.length())) {
      throw new OriginException(
          Failure.MALFORMED,
          OriginException.Stage.DROPPED,
          host,
          "a compressed body is shorter than declared");
    }
  }

  private Http1Head nextHead(boolean mayLackOne) throws IOException {
    var text = new StringBuilder(512);
    for (ByteBuffer bytes = wire.read(true); bytes != null; bytes = wire.read(true)) {
      while (bytes.hasRemaining()) {
        text.append((char) (bytes.get() & 0xff));
        if (text.length() == Http1Head.MAX_SLOP + 4 && Http1Head.start(text) < 0) {
          return withoutHead(text.toString(), mayLackOne);
        }
        if (endsInABlankLine(text) && Http1Head.start(text) >= 0) {
          return Http1Head.parse(text.toString(), toHead(), host);
        }
        if (text.length() > ResponseHead.MAX_BYTES) {
          throw new OriginException(Failure.MALFORMED, host, "the headers are too large");
        }
      }
    }
    return cutHead(text.toString(), mayLackOne);
  }

  private static boolean endsInABlankLine(StringBuilder text) {
    int last = text.length() - 1;
    return last >= 2
        && text.charAt(last) == '\n'
        && text.charAt(text.charAt(last - 1) == '\r' ? last - 2 : last - 1) == '\n';
  }

  /** Without TLS, a browser makes what it can of a head that the connection's end has cut short. */
  private Http1Head cutHead(String text, boolean mayLackOne) throws OriginException {
    if (text.isEmpty() || call.url().secure() || call.client() != Client.BROWSER) {
      throw new OriginException(Failure.CUT_OFF, host, null);
    }
    if (Http1Head.start(text) < 0) {
      return withoutHead(text, mayLackOne);
    }
    return new Http1Head(
        Http1Head.parse(text, toHead(), host).head().withoutLength(), false, -1, false);
  }

  /** HTTP/0.9, which browsers take on the scheme's own port, and from Shoutcast. */
  private Http1Head withoutHead(String text, boolean allowed) throws OriginException {
    Url url = call.url();
    boolean shoutcast = !url.secure() && Ascii.toLowerCase(text).startsWith("icy");
    if (!allowed
        || call.client() != Client.BROWSER
        || !(shoutcast || url.port() == Url.defaultPort(url.scheme()))) {
      throw new OriginException(Failure.MALFORMED, host, "no status line");
    }
    early = toHead() ? null : ISO_8859_1.encode(text);
    return Http1Head.absent(toHead());
  }

  private boolean toHead() {
    return call.method().equals("HEAD") || call.method().equals("CONNECT");
  }

  @Override
  public long length() {
    return framing.head().length();
  }

  @Override
  public @Nullable ByteBuffer next() throws IOException {
    ByteBuffer content = early;
    early = null;
    while (!ended && (content == null || !content.hasRemaining())) {
      content = readContent();
    }
    if (content != null && content.hasRemaining()) {
      return content;
    }
    wire.close();
    return null;
  }

  private @Nullable ByteBuffer readContent() throws IOException {
    ByteBuffer bytes = wire.read(false);
    if (bytes == null && isWholeGzipOfTheStatedLength()) {
      ended = true;
      throw new MisstatedLengthException();
    }
    if (bytes == null) {
      // A browser forgives the lack of the last chunk if it has the length that was stated too.
      boolean forgiven =
          call.client() == Client.BROWSER && received == framing.lengthBesideChunks();
      if (chunks == null ? length() >= 0 : !forgiven) {
        throw new OriginException(Failure.CUT_OFF, host, null);
      }
      ended = true;
      return null;
    }
    ByteBuffer content = chunks == null ? takeUpToTheLength(bytes) : chunks.decode(bytes);
    received += content.remaining();
    for (int at = Math.max(content.position(), content.limit() - 4); at < content.limit(); at++) {
      lastFourBytes = lastFourBytes >>> 8 | content.get(at) << 24;
    }
    if (chunks == null ? received == length() : chunks.hasEnded()) {
      end();
    }
    return content;
  }

  /** What {@link #checkLength} is too early for. Gzip ends with its decoded length (RFC 1952). */
  private boolean isWholeGzipOfTheStatedLength() {
    return call.client() == Client.BROWSER
        && framing.head().headers().contains(HttpHeader.CONTENT_ENCODING, "gzip")
        && length() == Integer.toUnsignedLong(lastFourBytes);
  }

  private ByteBuffer takeUpToTheLength(ByteBuffer bytes) {
    int count =
        length() < 0 ? bytes.remaining() : (int) Math.min(bytes.remaining(), length() - received);
    ByteBuffer content = bytes.slice(bytes.position(), count);
    bytes.position(bytes.position() + count);
    return content;
  }

  private void end() {
    ended = true;
    wire.finish(framing.keepAlive());
  }

  @Override
  public void close() {
    wire.close();
  }
}
