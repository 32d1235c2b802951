package squirrel.agent.verify;

/** What the hashes from an origin or a URL say of a body. */
public enum Verdict {
  VERIFIED,
  /** There is no hash, or only an ETag that looks like one. Nobody is to blame. */
  CANNOT_VERIFY,
  /** The body differs from a declared digest. */
  CONTRADICTED
}
