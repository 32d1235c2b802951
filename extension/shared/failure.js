/** A refusal by the agent, or a failure to reach it. */
export class Failure extends Error {
  /**
   * @param {string} code one of the agent's error codes, or a trouble's
   * @param {string} [message] a sentence for the user
   */
  constructor(code, message = "") {
    super(message);
    this.code = code;
  }

  /** @param {unknown} thrown */
  static from(thrown) {
    if (thrown instanceof Failure) return thrown;
    return new Failure("failed", thrown instanceof Error ? thrown.message : String(thrown));
  }
}
