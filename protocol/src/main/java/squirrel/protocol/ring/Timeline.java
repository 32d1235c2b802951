package squirrel.protocol.ring;

/** A node's clock and timers. Tasks never run at the same time as other calls into that node. */
public interface Timeline {
  /** Milliseconds from an arbitrary start; never goes back. */
  long now();

  void after(long millis, Runnable task);
}
