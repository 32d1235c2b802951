package squirrel.agent.verify.internal;

import squirrel.agent.config.VerifyMode;

/** Whether some evidence is enough for a peer's copy to be used. docs/security.md has the table. */
public final class EvidencePolicy {
  /** What the request will do with the bytes. */
  public enum Purpose {
    /** Anything that a page might run, or read as text. */
    CODE,
    MEDIA,
    DOWNLOAD
  }

  /** What speaks for a copy. */
  public enum Proof {
    /** A SHA-1 or SHA-256 from the origin or the URL. */
    SHA,
    /** An MD5 from the origin. Only the author of the origin's file could make another with it. */
    MD5,
    /** Two approved members each fetched these bytes from the origin. */
    WITNESSES,
    /** One member's signature. */
    SIGNATURE
  }

  private EvidencePolicy() {}

  public static boolean suffices(VerifyMode mode, Purpose purpose, Proof proof) {
    return switch (mode) {
      case GROUP -> true;
      case WITNESSED -> proof != Proof.SIGNATURE || purpose != Purpose.CODE;
      case GUARDED -> proof == Proof.SHA || proof == Proof.MD5 || purpose != Purpose.CODE;
      case STRICT -> proof == Proof.SHA;
    };
  }
}
