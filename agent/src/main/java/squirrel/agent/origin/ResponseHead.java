package squirrel.agent.origin;

import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import squirrel.agent.http.Call;
import squirrel.agent.http.HopByHop;

/** A response's status and headers, as they came. */
record ResponseHead(int status, HttpFields headers) {
  static final int MAX_BYTES = 64 * 1024;
  static final int MAX_INTERIM = 32;

  /** 101 ends the exchange, so it is not one. */
  static boolean isInterim(int status) {
    return HttpStatus.isInformational(status) && status != HttpStatus.SWITCHING_PROTOCOLS_101;
  }

  /** Passes a 1xx on. The proxy gives its client a 100 of its own. */
  void relayTo(Call.Interim interim) {
    if (status != HttpStatus.CONTINUE_100) {
      interim.accept(status, HopByHop.strip(headers));
    }
  }

  /** The length of the body that follows, or -1 (RFC 9112, section 6.3). */
  long bodyLength(boolean toHead) {
    if (toHead || HttpStatus.hasNoBody(status)) {
      return 0;
    }
    return headers.getLongField(HttpHeader.CONTENT_LENGTH);
  }
}
