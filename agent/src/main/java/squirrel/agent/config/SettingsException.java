package squirrel.agent.config;

import com.google.common.base.Ascii;
import java.nio.file.Path;

/** A setting cannot be used. The message is written for the person who typed it. */
public final class SettingsException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** What is at fault. */
  public enum Kind {
    VALUE,
    FILE,
    LOCKED
  }

  private final Kind kind;

  public SettingsException(String message) {
    this(Kind.VALUE, message);
  }

  private SettingsException(Kind kind, String message) {
    super(message);
    this.kind = kind;
  }

  public static SettingsException locked(String what, Folders folders) {
    return new SettingsException(
        Kind.LOCKED, what + " is locked by your administrator, in " + folders.machineFile());
  }

  public Kind kind() {
    return kind;
  }

  static SettingsException atLine(int line, String message) {
    return new SettingsException("line " + line + ": " + message);
  }

  /** The same complaint, with the file that it is about. */
  public SettingsException in(Path file) {
    return new SettingsException(Kind.FILE, file + ": " + getMessage());
  }

  /** Quotes typed text for a message: short, and without characters that a terminal would obey. */
  static String quote(String typed) {
    return '"' + Ascii.truncate(typed, 80, "...").replaceAll("[\\p{Cc}\\p{Cf}]", "?") + '"';
  }
}
