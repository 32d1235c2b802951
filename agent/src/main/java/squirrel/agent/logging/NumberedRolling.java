package squirrel.agent.logging;

import ch.qos.logback.core.rolling.RollingPolicyBase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/**
 * Renames a full log to {@code NAME.1}, and that to {@code NAME.2}, up to three. Logback's own
 * policy takes the path as a pattern, and never rolls in a home folder with brackets in its name.
 */
final class NumberedRolling extends RollingPolicyBase {
  private static final int OLDER_FILES = 3;

  @Override
  public void rollover() {
    for (int number = OLDER_FILES; number > 0; number--) {
      try {
        if (Files.exists(numbered(number - 1))) {
          Files.move(numbered(number - 1), numbered(number), StandardCopyOption.REPLACE_EXISTING);
        }
      } catch (IOException e) {
        addWarn("Cannot roll the log over", e);
      }
    }
  }

  @Override
  public String getActiveFileName() {
    return getParentsRawFileProperty();
  }

  private Path numbered(int number) {
    return Path.of(getActiveFileName() + (number == 0 ? "" : "." + number));
  }
}
