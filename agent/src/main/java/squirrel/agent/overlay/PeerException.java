package squirrel.agent.overlay;

import com.google.common.base.Throwables;
import java.io.IOException;
import java.net.NoRouteToHostException;
import java.net.SocketTimeoutException;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLHandshakeException;
import squirrel.protocol.ring.Absence;

/** A call failed because of the peer or the way to it, rather than because of what was asked. */
public class PeerException extends IOException {
  private static final long serialVersionUID = 1;

  private final Absence why;

  PeerException(Absence why, String message) {
    super(message);
    this.why = why;
  }

  public Absence why() {
    return why;
  }

  /** Names the cause of a connection's failure. */
  static PeerException of(String address, Throwable failure) {
    for (Throwable cause : Throwables.getCausalChain(failure)) {
      if (cause instanceof SSLHandshakeException) {
        return new PeerException(Absence.UNPROVEN, address + " is not a member of this group");
      }
      if (cause instanceof SocketTimeoutException
          || cause instanceof TimeoutException
          || cause instanceof NoRouteToHostException) {
        return new PeerSilentException(address + " does not answer");
      }
    }
    return new PeerException(
        Absence.CLOSED,
        "the connection to " + address + " failed: " + Throwables.getRootCause(failure));
  }
}
