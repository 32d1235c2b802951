package squirrel.agent.store;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The store will not keep a response. Nothing is wrong with the response, which passes through. */
public final class NotStoredException extends IOException {
  private static final long serialVersionUID = 1;

  private final Refusal refusal;

  NotStoredException(Refusal refusal) {
    this(refusal, null);
  }

  NotStoredException(Refusal refusal, @Nullable Throwable cause) {
    super(refusal.sentence(), cause);
    this.refusal = refusal;
  }

  public Refusal refusal() {
    return refusal;
  }
}
