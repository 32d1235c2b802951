package squirrel.agent.http;

/** Who is asking. */
public enum Client {
  /** A browser, on the port that its extension was given. */
  BROWSER,
  /** A program on the command-line port. */
  TOOL,
  /** This agent, on behalf of the group or to check a copy. */
  AGENT
}
