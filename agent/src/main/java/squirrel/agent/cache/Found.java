package squirrel.agent.cache;

import squirrel.agent.http.Outcome;
import squirrel.agent.http.Reply;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Write;

/** A whole response, wherever it is. Whoever takes it closes it. */
public sealed interface Found extends AutoCloseable {
  Outcome outcome();

  @Override
  void close();

  /** It is in the store. */
  record Stored(Entry entry, Outcome outcome) implements Found {
    @Override
    public void close() {}
  }

  /** It is on its way into the store. Holds one claim on the write. */
  record Writing(Write write, Outcome outcome) implements Found {
    @Override
    public void close() {
      write.close();
    }
  }

  /** It is not stored, and can be read once. */
  record Passed(Reply reply, Outcome outcome) implements Found {
    @Override
    public void close() {
      reply.body().close();
    }
  }
}
