package squirrel.agent.cache;

import java.io.IOException;
import squirrel.agent.store.Entry;

/** A stored body is damaged or has gone, and none of it has been sent: it can be fetched again. */
final class UnreadableCopyException extends IOException {
  private static final long serialVersionUID = 1;

  private final transient Entry entry;

  UnreadableCopyException(Entry entry, IOException cause) {
    super("the stored copy could not be read: " + cause.getMessage(), cause);
    this.entry = entry;
  }

  Entry entry() {
    return entry;
  }
}
