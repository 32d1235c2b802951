package squirrel.installer;

import java.io.IOException;

/** What a look at one link between a browser and Squirrel has shown. */
public sealed interface Finding {
  /** A sentence about how things stand. */
  String state();

  /** All is as it should be. */
  record Fine(String state) implements Finding {}

  /** Nothing is known to be wrong, but the user should know. */
  record Note(String state, String advice) implements Finding {}

  /** Something that only the user can mend. */
  record Obstacle(String state, String remedy) implements Finding {}

  /**
   * Something that {@code action} mends.
   *
   * @param deed what the action does, in the imperative
   */
  record Change(String state, String deed, Action action) implements Finding {}

  /** A change to the machine. */
  interface Action {
    void run() throws IOException;
  }
}
