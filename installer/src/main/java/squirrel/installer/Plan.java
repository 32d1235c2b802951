package squirrel.installer;

import com.google.common.base.Ascii;
import com.google.common.base.CharMatcher;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** What was found, and so what would be changed. */
public record Plan(List<Finding> findings) {
  public Plan {
    findings = List.copyOf(findings);
  }

  /** The findings of one kind, in order. */
  public <T extends Finding> List<T> all(Class<T> kind) {
    return findings.stream().filter(kind::isInstance).map(kind::cast).toList();
  }

  /** This plan, then {@code more}. */
  public Plan and(List<? extends Finding> more) {
    return new Plan(Stream.<Finding>concat(findings.stream(), more.stream()).toList());
  }

  /** Makes every change that can be made, and returns all that is still in the way. */
  public List<Finding.Obstacle> carryOut() {
    List<Finding.Obstacle> left = new ArrayList<>(all(Finding.Obstacle.class));
    for (Finding.Change change : all(Finding.Change.class)) {
      try {
        change.action().run();
      } catch (IOException e) {
        String deed = Ascii.toLowerCase(change.deed().substring(0, 1)) + change.deed().substring(1);
        String state = "Could not " + deed + ": " + causeOf(e) + ".";
        left.add(new Finding.Obstacle(state, remedyFor(e, "Mend that, and try again.")));
      }
    }
    return left;
  }

  /** Of the tools that are used, only Linux's certutil does not come with the system. */
  static String remedyFor(IOException e, String otherwise) {
    return e instanceof Commands.MissingException
        ? "Install libnss3-tools (Debian, Ubuntu), nss-tools (Fedora) or nss (Arch), and try again."
        : otherwise;
  }

  /** The JDK gives only a path as the message of its commonest failures. */
  static String causeOf(IOException e) {
    String message = CharMatcher.is('.').trimTrailingFrom(String.valueOf(e.getMessage()));
    if (e instanceof AccessDeniedException) {
      return "no permission for " + message;
    }
    return e instanceof FileAlreadyExistsException ? message + " is in the way" : message;
  }
}
