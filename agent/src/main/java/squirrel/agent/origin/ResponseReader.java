package squirrel.agent.origin;

import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import org.eclipse.jetty.http.HttpCompliance;
import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpParser;
import org.eclipse.jetty.http.HttpVersion;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Body;
import squirrel.agent.http.Call;

/** Reads one HTTP/1.1 response from a blocking socket, which it closes with itself. */
final class ResponseReader implements Body {
  private static final int BUFFER_BYTES = 32 * 1024;

  private final Socket socket;
  private final String host;
  private final boolean bodiless;
  private final HttpParser parser =
      new HttpParser(new Events(), ResponseHead.MAX_BYTES, HttpCompliance.RFC7230);
  private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES).limit(0);
  private final HttpFields.Mutable headers = HttpFields.build();
  private int status;
  private long length = -1;
  private boolean headRead;
  private boolean ended;
  private @Nullable ByteBuffer content;
  private @Nullable IOException failure;

  ResponseReader(Socket socket, String host, boolean bodiless) {
    this.socket = socket;
    this.host = host;
    this.bodiless = bodiless;
    parser.setHeaderCacheCaseSensitive(true);
  }

  /**
   * Reads up to the end of the final head and not a byte further, so that the socket can become a
   * tunnel.
   */
  ResponseHead head(Call.Interim interim) throws IOException {
    for (int i = 0; i <= ResponseHead.MAX_INTERIM; i++) {
      parser.reset();
      parser.setHeadResponse(bodiless);
      headers.clear();
      headRead = false;
      while (!headRead) {
        parse(1);
      }
      var head = new ResponseHead(status, headers.asImmutable());
      if (!ResponseHead.isInterim(status)) {
        length = head.bodyLength(bodiless);
        ended = length == 0;
        return head;
      }
      head.relayTo(interim);
    }
    throw new OriginException(Failure.MALFORMED, host, "endless 1xx responses");
  }

  @Override
  public long length() {
    return length;
  }

  @Override
  public @Nullable ByteBuffer next() throws IOException {
    content = null;
    while (content == null && !ended) {
      parse(BUFFER_BYTES);
    }
    return content;
  }

  @Override
  public void close() {
    org.eclipse.jetty.util.IO.close(socket);
  }

  private void parse(int readAtMost) throws IOException {
    boolean stopped = failure != null || parser.parseNext(buffer);
    if (!stopped && failure == null && !buffer.hasRemaining()) {
      if (parser.isAtEOF()) {
        failure = new OriginException(Failure.CUT_OFF, host, null);
      } else {
        fill(readAtMost);
      }
    }
    if (failure != null) {
      throw failure;
    }
  }

  private void fill(int atMost) {
    try {
      int count = socket.getInputStream().read(buffer.array(), 0, atMost);
      buffer.clear().limit(Math.max(count, 0));
      if (count < 0 && !headRead) {
        failure = new OriginException(Failure.CUT_OFF, host, null);
      } else if (count < 0) {
        parser.atEOF();
      }
    } catch (IOException e) {
      failure = OriginException.explain(e, host);
    }
  }

  private final class Events implements HttpParser.ResponseHandler {
    @Override
    public void startResponse(HttpVersion version, int code, String reason) {
      status = code;
    }

    @Override
    public void parsedHeader(HttpField field) {
      headers.add(field);
    }

    @Override
    public boolean headerComplete() {
      headRead = true;
      return true;
    }

    @Override
    public boolean content(ByteBuffer bytes) {
      content = bytes;
      return true;
    }

    @Override
    public boolean contentComplete() {
      return false;
    }

    @Override
    public boolean messageComplete() {
      ended = true;
      return true;
    }

    @Override
    public void earlyEOF() {
      failure = new OriginException(Failure.CUT_OFF, host, null);
    }

    @Override
    public void badMessage(HttpException bad) {
      failure = new OriginException(Failure.MALFORMED, host, bad.getReason());
    }
  }
}
