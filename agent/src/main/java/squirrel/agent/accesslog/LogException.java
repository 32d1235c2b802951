package squirrel.agent.accesslog;

import java.io.IOException;

/** A log that cannot be used at all. The message names the file and the cause. */
public final class LogException extends IOException {
  private static final long serialVersionUID = 1;

  public LogException(String message) {
    super(message);
  }
}
