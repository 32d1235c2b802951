package squirrel.agent.overlay;

import java.io.IOException;
import java.io.OutputStream;

/** Answers other members' calls. */
@FunctionalInterface
public interface PeerService {
  /**
   * Runs on a thread of its own. {@code reply.flush()} sends what has been written, returning ends
   * the reply, and throwing aborts it. Writes block while the caller is not reading, and fail once
   * it has gone.
   *
   * @throws UnknownOperationException for an {@code op} that this release does not have
   */
  void serve(Caller from, String op, byte[] request, OutputStream reply) throws IOException;
}
