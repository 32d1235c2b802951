package squirrel.agent.share.rules;

import squirrel.agent.http.Reason;

/** How far a request's object may travel. */
public sealed interface Way {
  /** Straight to the origin, and never stored. */
  record Pass(Reason reason) implements Way {}

  /** Cached on this machine alone. */
  record Local(Reason reason) implements Way {}

  /** The link stays on this machine, and the body is shared by its SHA-256. */
  record ByContent() implements Way {}

  /**
   * Shared with the group.
   *
   * @param listed any member may be given the URL, and fetches with the canonical request. If not,
   *     members learn only the id, and each requester fetches for itself
   */
  record Shared(Form form, boolean listed) implements Way {}
}
