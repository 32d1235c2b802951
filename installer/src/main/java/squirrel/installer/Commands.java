package squirrel.installer;

import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs the system's own tools. Arguments never pass through a shell. */
public interface Commands {
  /** An exit status, and standard output and error together. */
  record Result(int status, String output) {
    public boolean succeeded() {
      return status == 0;
    }
  }

  /** The program is not installed, or cannot be started. */
  final class MissingException extends IOException {
    private static final long serialVersionUID = 1;

    public MissingException(String program, @Nullable Throwable cause) {
      super("`" + program + "` is not installed", cause);
    }
  }

  Result run(List<String> command) throws IOException;
}
