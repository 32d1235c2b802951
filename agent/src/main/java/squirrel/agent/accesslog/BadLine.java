package squirrel.agent.accesslog;

/** One line that cannot be used, and why. Logs may have millions, so it carries no stack trace. */
final class BadLine extends Exception {
  private static final long serialVersionUID = 1;

  BadLine(String why) {
    super(why, null, false, false);
  }

  String why() {
    return String.valueOf(getMessage());
  }
}
