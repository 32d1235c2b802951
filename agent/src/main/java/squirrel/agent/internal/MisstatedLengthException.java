package squirrel.agent.internal;

import java.io.IOException;

/**
 * A body does not have the length that its head stated, in a way that a browser may forgive.
 *
 * <p>It is thrown once. To most readers it is a failure like any other. One that delivers to a
 * browser may read on: the body then gives the rest of what the origin sent, and its end.
 */
public final class MisstatedLengthException extends IOException {
  private static final long serialVersionUID = 1;

  public MisstatedLengthException() {
    super("the body does not have the length that the server stated");
  }
}
