package squirrel.agent.config;

/** Which copies from peers need a hash from the origin or the URL before they are used. */
public enum VerifyMode {
  /** None, though a hash in the URL is checked. */
  GROUP,
  /** Whatever a page can run or be styled by. */
  GUARDED,
  /** All. */
  STRICT,
  /** As {@link #GUARDED}, but the word of two approved members will do in place of a hash. */
  WITNESSED
}
