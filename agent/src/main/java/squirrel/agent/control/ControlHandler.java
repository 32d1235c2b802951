package squirrel.agent.control;

import java.io.IOException;

/** Answers one type of request, on a pool thread. */
@FunctionalInterface
public interface ControlHandler {
  /**
   * Returns the result, which is written as JSON and must fit in a frame. An {@link
   * IllegalArgumentException} reaches the caller as an {@code invalid} refusal with its message.
   */
  Object handle(ControlRequest request) throws IOException;
}
