package squirrel.agent.overlay;

import static java.util.Objects.requireNonNullElse;

import com.google.common.net.HostAndPort;
import com.google.common.primitives.Longs;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.http.HttpURI;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http.MetaData;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.ring.RingCodec;

/**
 * The head of a call as it crosses the wire: {@code POST /squirrel/1/OP}, with the caller's address
 * and the request's length.
 *
 * @param caller where the caller listens; the id is never sent, as it comes from the certificate
 */
record CallHead(String op, Caller caller, int length) {
  static final int MAX_REQUEST_BYTES = 1 << 20;

  /** The operation that carries the ring's own messages. */
  static final String RING = "ring";

  /** The RST_STREAM code for an unknown operation, outside the range that HTTP/2 assigns. */
  static final int UNKNOWN_OPERATION = 0x5101;

  private static final String VERSION = "1";
  private static final String ADDRESS = "squirrel-address";
  private static final String CALLABLE = "squirrel-callable";
  private static final Pattern PATH =
      Pattern.compile("/squirrel/(\\d{1,4})/([A-Za-z0-9_.-]{1,64})");

  /** A call is turned down with this HTTP status. */
  static final class Declined extends Exception {
    private static final long serialVersionUID = 1;

    final int status;

    Declined(int status, String why) {
      super(why, null, false, false);
      this.status = status;
    }
  }

  MetaData.Request toRequest() {
    HttpFields fields =
        HttpFields.build()
            .put(ADDRESS, caller.peer().address())
            .put(CALLABLE, Boolean.toString(caller.callable()))
            .put(HttpHeader.CONTENT_LENGTH, length);
    return new MetaData.Request(
        "POST",
        HttpURI.from("https://squirrel.invalid/squirrel/" + VERSION + "/" + op),
        HttpVersion.HTTP_2,
        fields,
        length);
  }

  static CallHead parse(
      NodeId from, @Nullable String method, @Nullable String path, HttpFields fields)
      throws Declined {
    Matcher match = PATH.matcher(requireNonNullElse(path, ""));
    if (!"POST".equals(method) || !match.matches()) {
      throw new Declined(HttpStatus.BAD_REQUEST_400, "not a peer call");
    }
    if (!match.group(1).equals(VERSION)) {
      throw new Declined(
          HttpStatus.HTTP_VERSION_NOT_SUPPORTED_505,
          "protocol version " + match.group(1) + " is unknown");
    }
    String op = match.group(2);
    Long length = Longs.tryParse(requireNonNullElse(fields.get(HttpHeader.CONTENT_LENGTH), ""));
    if (length == null || length < 0) {
      throw new Declined(HttpStatus.BAD_REQUEST_400, "the request has no length");
    }
    if (length > (op.equals(RING) ? RingCodec.MAX_BYTES : MAX_REQUEST_BYTES)) {
      throw new Declined(HttpStatus.PAYLOAD_TOO_LARGE_413, "the request is too large");
    }
    try {
      HostAndPort address = HostAndPort.fromString(requireNonNullElse(fields.get(ADDRESS), ""));
      Peer peer = new Peer(from, address.getHost(), address.getPortOrDefault(0));
      return new CallHead(
          op, new Caller(peer, !"false".equals(fields.get(CALLABLE))), length.intValue());
    } catch (IllegalArgumentException e) {
      throw new Declined(HttpStatus.BAD_REQUEST_400, "the caller's address is malformed");
    }
  }
}
