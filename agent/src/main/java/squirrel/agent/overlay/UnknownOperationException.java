package squirrel.agent.overlay;

import java.io.IOException;

/**
 * The peer runs a release that does not have the operation. A {@link PeerService} throws it, and
 * the caller gets it.
 */
public final class UnknownOperationException extends IOException {
  private static final long serialVersionUID = 1;

  public UnknownOperationException(String op) {
    super("the peer does not have the operation " + op);
  }
}
