package squirrel.agent.config;

/** How much the agent logs, quietest first. */
public enum LogLevel {
  ERROR,
  WARN,
  INFO,
  DEBUG,
  TRACE
}
