package squirrel.agent.cache;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.util.concurrent.Uninterruptibles;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Cancellation;
import squirrel.agent.http.Reason;
import squirrel.agent.store.Head;
import squirrel.protocol.id.ObjectKey;

/**
 * Fetches that have no head yet. One request leads each, and the others wait for its head. When
 * that is overdue, one of them leads a further fetch, and the rest take the first head that comes.
 */
final class RequestCoalescer {
  /** How long a fetch may be silent before it is overdue: it may hang, or be a long poll. */
  static final Duration PATIENCE = Duration.ofSeconds(3);

  private static final Duration HAND_OVER = Duration.ofSeconds(1);
  private static final Duration UNSTORABLE_FOR = Duration.ofMinutes(2);
  private static final int MAX_UNSTORABLE = 10_000;

  private final ConcurrentMap<Lane, Flight> pending = new ConcurrentHashMap<>();
  private final Cache<Lane, Refused> unstorable =
      Caffeine.newBuilder().maximumSize(MAX_UNSTORABLE).executor(Runnable::run).build();

  private final Duration patience;

  RequestCoalescer(Duration patience) {
    this.patience = patience;
  }

  private record Lane(ObjectKey key, Object lane) {
    Lane(CacheQuery query) {
      this(query.key(), query.source().lane());
    }
  }

  private record Refused(Reason reason, Instant until) {}

  /** How a wait ended. */
  sealed interface Landing {
    /** The leader's fetch gave this head. */
    record Fetched(Head head) implements Landing {}

    /** The leader had no need to fetch. */
    record Idle() implements Landing {}

    /** The leader has no head yet, and may never have one. */
    record Overdue() implements Landing {}

    /** The leader failed, or got something that only it can use. */
    record Alone() implements Landing {}
  }

  /** The pending flight for a request, which the calling thread leads if none is in time. */
  Flight join(CacheQuery query) {
    return pending.compute(
        new Lane(query),
        (lane, flight) -> {
          if (flight == null) {
            return new Flight(lane);
          }
          return flight.isMine() || flight.nanosLeft() > 0 ? flight : flight.successor();
        });
  }

  /** Notes that a URL's response could not be stored, so that its requests do not queue. */
  void markUnstorable(CacheQuery query, Reason reason, Instant now) {
    unstorable.put(new Lane(query), new Refused(reason, now.plus(UNSTORABLE_FOR)));
  }

  void markStorable(CacheQuery query) {
    unstorable.invalidate(new Lane(query));
  }

  /** Why the URL's last response could not be stored, if that was a short while ago. */
  @Nullable Reason recentRefusal(CacheQuery query, Instant now) {
    Refused refused = unstorable.getIfPresent(new Lane(query));
    return refused != null && now.isBefore(refused.until()) ? refused.reason() : null;
  }

  final class Flight {
    private final Lane lane;
    private final Thread leader = Thread.currentThread();
    private final CompletableFuture<Landing> landing = new CompletableFuture<>();

    private final CountDownLatch deserted = new CountDownLatch(1);
    private final long due = System.nanoTime() + patience.toNanos();
    private volatile boolean overlaps;
    private @Nullable Cancellation fetch;
    private int attending;

    private Flight(Lane lane) {
      this.lane = lane;
    }

    private long nanosLeft() {
      return due - System.nanoTime();
    }

    private Flight successor() {
      Flight next = new Flight(lane);
      overlaps = true;
      next.overlaps = true;
      var unused =
          landing.thenAccept(
              how -> {
                if (how instanceof Landing.Fetched) {
                  next.landing.complete(how);
                }
              });
      return next;
    }

    /**
     * Whether another fetch of the same URL was begun because this one, or that one, was overdue.
     */
    boolean overlaps() {
      return overlaps;
    }

    /** True as well in a nested fetch of the leader's, which must not wait for itself. */
    boolean isMine() {
      return leader.equals(Thread.currentThread());
    }

    /** The leader's query, which is then cancelled only once its waiters have left too. */
    CacheQuery forAll(CacheQuery query) {
      Cancellation leaders = query.call().cancellation();
      Cancellation shared = leaders.detached();
      synchronized (this) {
        if (fetch != null) {
          return query;
        }
        fetch = shared;
      }
      var unused = attend(leaders);
      return query.withCancellation(shared);
    }

    /** Counts a request as wanting the fetch, until it is cancelled or closes the result. */
    Cancellation.Registration attend(Cancellation request) {
      synchronized (this) {
        attending++;
      }
      Cancellation attendance = Cancellation.create();
      attendance.onCancel(this::leave);
      Cancellation.Registration listening = request.onCancel(attendance::cancel);
      return () -> {
        listening.close();
        attendance.cancel();
      };
    }

    private void leave() {
      Cancellation unwanted;
      synchronized (this) {
        unwanted = --attending == 0 ? fetch : null;
      }
      if (unwanted != null) {
        pending.remove(lane, this);
        deserted.countDown();
        unwanted.cancel();
      }
    }

    /**
     * Wakes the waiters. Only the first call counts. A leader whose client has left stays until
     * they have joined the download, which would otherwise end with it.
     */
    void land(Landing how, Cancellation leaders) {
      pending.remove(lane, this);
      if (landing.complete(how) && how instanceof Landing.Fetched && leaders.isCancelled()) {
        var unused = Uninterruptibles.awaitUninterruptibly(deserted, HAND_OVER);
      }
    }

    Landing await(Cancellation request) throws InterruptedIOException {
      CompletableFuture<Landing> mine = landing.copy();
      try (var unused = request.onCancel(() -> mine.cancel(false))) {
        return mine.get(Math.min(nanosLeft(), request.nanosLeft()), NANOSECONDS);
      } catch (TimeoutException e) {
        return nanosLeft() > 0 ? new Landing.Alone() : new Landing.Overdue();
      } catch (ExecutionException e) {
        return new Landing.Alone();
      } catch (CancellationException e) {
        throw new InterruptedIOException("cancelled while waiting for another request's fetch");
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException("interrupted while waiting for another request's fetch");
      }
    }
  }
}
