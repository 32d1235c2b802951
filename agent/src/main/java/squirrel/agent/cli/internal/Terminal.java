package squirrel.agent.cli.internal;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Whether a person is likely to see what a command writes. */
public final class Terminal {
  private Terminal() {}

  /** Java only knows whether stdin and stdout both are one, and a log often comes by a pipe. */
  @SuppressWarnings("SystemConsoleNull") // Its replacement needs Java 22.
  public static boolean isOnStderr() {
    try {
      String device = Files.readSymbolicLink(Path.of("/proc/self/fd/2")).toString();
      return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
    } catch (IOException | UnsupportedOperationException notLinux) {
      return System.console() != null;
    }
  }
}
