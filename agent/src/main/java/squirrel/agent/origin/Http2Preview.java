package squirrel.agent.origin;

import com.google.common.base.Strings;
import java.time.Duration;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;

/**
 * What has come of an HTTP/2 body when its head is about to leave for a browser.
 *
 * <p>Chromium goes by the stream's end, whatever length or status was stated, and takes a reset
 * without an error for that end. Once the head has left, only a wrong length can still be passed
 * on.
 *
 * @param abrupt the stream was reset without an error before its end
 */
record Http2Preview(long received, boolean ended, boolean abrupt, boolean failed) {
  private static final int MAX_BYTES = 128 * 1024;

  /** Whether a reset may stand for the end, since the body is certain not to be stored. */
  static boolean mayEndAbruptly(ResponseHead head) {
    return head.length() < 0
        && (head.doubtful() || head.headers().contains(HttpHeader.CACHE_CONTROL, "no-store"));
  }

  /** How long the head may wait for its body. Pages and events are of use before they end. */
  static Duration patience(ResponseHead head) {
    String type = Strings.nullToEmpty(head.headers().get(HttpHeader.CONTENT_TYPE));
    boolean streamed =
        head.length() < 0 && (type.startsWith("text/html") || type.startsWith("text/event-stream"));
    return streamed || mayEndAbruptly(head) || head.length() > MAX_BYTES
        ? Duration.ZERO
        : ResponseHead.LENGTH_CHECK;
  }

  boolean isEnough(ResponseHead head) {
    return ended || failed || received > (head.length() < 0 ? MAX_BYTES : head.length());
  }

  /**
   * The head to pass on.
   *
   * @throws OriginException if another try, or else the browser itself, must settle it
   */
  ResponseHead judge(ResponseHead head, String host) throws OriginException {
    if (HttpStatus.hasNoBody(head.status())) {
      if (received > 0 && head.status() != HttpStatus.NOT_MODIFIED_304) {
        throw new OriginException(Failure.MALFORMED, host, "a body after " + head.status());
      }
      return head;
    }
    if (head.length() >= 0 && (received > head.length() || (ended && received < head.length()))) {
      return head.withoutLength();
    }
    if (abrupt && received != head.length() && !mayEndAbruptly(head)) {
      throw new OriginException(
          Failure.MALFORMED, OriginException.Stage.DROPPED, host, "the body has no proper end");
    }
    return head;
  }
}
