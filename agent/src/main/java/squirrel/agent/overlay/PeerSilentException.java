package squirrel.agent.overlay;

import squirrel.protocol.ring.Absence;

/** The peer showed no sign of life within the budget, or the budget was already spent. */
public final class PeerSilentException extends PeerException {
  private static final long serialVersionUID = 1;

  PeerSilentException(String message) {
    super(Absence.SILENT, message);
  }
}
