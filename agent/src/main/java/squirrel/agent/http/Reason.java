package squirrel.agent.http;

import com.google.common.base.Ascii;

/**
 * Why a request went the way it did. The same reason appears in Cache-Status, the log and the
 * popup.
 */
public interface Reason {
  /** The constant's name, for an enum. */
  String name();

  /** The reason in words, for people. */
  String sentence();

  /** A stable token for programs, such as {@code set-cookie}. */
  default String token() {
    return Ascii.toLowerCase(name()).replace('_', '-');
  }
}
