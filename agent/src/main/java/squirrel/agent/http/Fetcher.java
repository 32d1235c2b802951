package squirrel.agent.http;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Answers the proxy's requests. */
public interface Fetcher {
  /** Answers from wherever the object is, blocking until the head is known. */
  Answer fetch(Call call) throws IOException;

  /** Answers from memory, with a body that never blocks, or returns null. Never blocks itself. */
  @Nullable Answer fetchAtOnce(Call call);
}
