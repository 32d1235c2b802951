package squirrel.agent.share;

import java.io.IOException;
import squirrel.agent.http.Reason;

/** A member's copy is sound, but will not do for this request, and nor would another member's. */
final class UnusableCopyException extends IOException {
  private static final long serialVersionUID = 1;

  private final transient Reason reason;

  UnusableCopyException(Reason reason) {
    super(reason.sentence());
    this.reason = reason;
  }

  Reason reason() {
    return reason;
  }
}
