package squirrel.agent.store;

import java.io.IOException;

/** A stored body is gone or fails its checks. Its entries have been evicted: fetch it again. */
public final class DamagedBodyException extends IOException {
  private static final long serialVersionUID = 1;

  DamagedBodyException(String message) {
    super(message);
  }

  DamagedBodyException(String message, Throwable cause) {
    super(message, cause);
  }
}
