package squirrel.agent.share.internal.common;

import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.Multimaps;
import com.google.common.collect.SetMultimap;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import squirrel.agent.cache.Found;
import squirrel.agent.share.rules.Form;
import squirrel.agent.store.Write;
import squirrel.protocol.id.ObjectKey;

/** This node's fetches of shared objects that are under way, which other members may follow. */
public final class ActiveDownloads {
  /** For a fetch that is itself waiting on members, which may in turn be waiting on the asker. */
  private static final Duration ON_PEERS = Duration.ofSeconds(5);

  /** An origin may hang on one request and answer the next, which the asker then sends itself. */
  private static final Duration ON_ORIGIN = Duration.ofSeconds(10);

  /** For a body that is of no use until it is whole. */
  private static final Duration ON_BODY = Duration.ofSeconds(30);

  private final SetMultimap<ObjectKey, Download> running =
      Multimaps.synchronizedSetMultimap(LinkedHashMultimap.create());

  private volatile Runnable onIdle = () -> {};

  /** One fetch, from before the home hears of it until its body is stored. */
  public final class Download {
    private final ObjectKey key;
    private final CompletableFuture<Optional<Write>> head = new CompletableFuture<>();
    private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
    private volatile boolean atOrigin;
    private volatile boolean unshared;

    private Download(ObjectKey key) {
      this.key = key;
    }

    public void goesToOrigin() {
      atOrigin = true;
    }

    /** Ends the wait for the head; {@code found} is null if the fetch failed. */
    public void settle(@Nullable Found found) {
      unshared =
          atOrigin
              && (found instanceof Found.Passed
                  || (found instanceof Found.Writing own
                      && !own.write().head().provenance().shared()));
      if (found instanceof Found.Writing writing) {
        head.complete(Optional.of(writing.write()));
        writing.write().done().whenComplete((entry, failure) -> end());
      } else {
        head.complete(Optional.empty());
        end();
      }
    }

    private void end() {
      running.remove(key, this);
      ended.complete(true);
      if (isIdle()) {
        onIdle.run();
      }
    }

    private Optional<Write> await() throws InterruptedIOException {
      Optional<Write> write = await(ON_PEERS);
      return head.isDone() || atOrigin ? await(ON_ORIGIN.minus(ON_PEERS)) : write;
    }

    private Optional<Write> await(Duration limit) throws InterruptedIOException {
      return Waits.upTo(limit, head).flatMap(write -> write);
    }
  }

  public Download begin(ObjectKey key) {
    Download download = new Download(key);
    running.put(key, download);
    return download;
  }

  /** Runs a quick action once the present fetches of an object are over. */
  public void afterEnd(ObjectKey key, Runnable action) {
    CompletableFuture.allOf(
            of(key).stream().map(download -> download.ended).toArray(CompletableFuture<?>[]::new))
        .thenRun(action);
  }

  /** Waits until the present fetches of an object are over, unless one seems to hang. */
  public void awaitEnd(ObjectKey key) throws InterruptedIOException {
    for (Download download : of(key)) {
      if (download.await().isPresent()) {
        Waits.upTo(ON_BODY, download.ended);
      }
    }
  }

  public boolean has(ObjectKey key) {
    return running.containsKey(key);
  }

  /** Whether the origin is being asked for an object, or is sending it. */
  public boolean isAtOrigin(ObjectKey key) {
    return of(key).stream().anyMatch(download -> download.atOrigin);
  }

  public boolean isIdle() {
    return running.isEmpty();
  }

  /** Names the one action, which must be quick, to run whenever the last fetch has ended. */
  public void whenIdle(Runnable action) {
    onIdle = action;
  }

  private List<Download> of(ObjectKey key) {
    synchronized (running) {
      return List.copyOf(running.get(key));
    }
  }

  /**
   * What came of waiting for the fetches of an object.
   *
   * @param claim on one that is being written and fits the form
   * @param unshared the origin gave something that stays on this machine, as it would for the asker
   */
  public record Followed(Optional<Write> claim, boolean unshared) {}

  public Followed follow(ObjectKey key, Form form, boolean knowsUrl) throws InterruptedIOException {
    boolean unshared = false;
    for (Download download : of(key)) {
      Optional<Write> claim =
          download
              .await()
              .filter(one -> SharedStore.answers(one.head(), form, knowsUrl))
              .flatMap(Write::follow);
      if (claim.isPresent()) {
        return new Followed(claim, false);
      }
      unshared |= download.unshared;
    }
    return new Followed(Optional.empty(), unshared);
  }
}
