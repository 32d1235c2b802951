package squirrel.protocol.ring;

/** Runs a task a fixed time after it is first requested, once for all the requests of that time. */
final class Debounce {
  private final Timeline timeline;
  private final long delayMillis;
  private final Runnable task;
  private boolean due;

  Debounce(Timeline timeline, long delayMillis, Runnable task) {
    this.timeline = timeline;
    this.delayMillis = delayMillis;
    this.task = task;
  }

  void request() {
    if (!due) {
      due = true;
      timeline.after(
          delayMillis,
          () -> {
            due = false;
            task.run();
          });
    }
  }
}
