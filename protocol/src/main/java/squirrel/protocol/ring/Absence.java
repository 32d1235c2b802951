package squirrel.protocol.ring;

/** Why a peer gave no answer. */
public enum Absence {
  /** Nothing came back: it is asleep or frozen, or packets are being dropped. */
  SILENT,
  /** The connection was refused or broke: nothing listens there, or a firewall rejects it. */
  CLOSED,
  /** Somebody listens there who could not prove that id, or membership of the group. */
  UNPROVEN,
  /** It is alive but turned the query down: too busy, or of another protocol version. */
  DECLINED,
  /** It said farewell. */
  LEFT
}
