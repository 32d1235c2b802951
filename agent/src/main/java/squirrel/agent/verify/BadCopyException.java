package squirrel.agent.verify;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A peer's copy failed a check. */
public final class BadCopyException extends IOException {
  private static final long serialVersionUID = 1;

  private final Fault fault;

  public BadCopyException(Fault fault) {
    this(fault, null);
  }

  public BadCopyException(Fault fault, @Nullable Throwable cause) {
    super(fault.sentence(), cause);
    this.fault = fault;
  }

  public Fault fault() {
    return fault;
  }
}
