package squirrel.agent.rules;

/** The bytes from {@code first} to {@code last} of a body, both included. */
public record ByteRange(long first, long last) {
  public long length() {
    return last - first + 1;
  }

  /** The value of Content-Range for this part of a body of {@code total} bytes. */
  public String contentRange(long total) {
    return "bytes " + first + "-" + last + "/" + total;
  }
}
