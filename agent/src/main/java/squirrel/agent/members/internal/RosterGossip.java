package squirrel.agent.members.internal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.common.io.Closeables;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.internal.Idle;
import squirrel.agent.overlay.Budget;
import squirrel.agent.overlay.Caller;
import squirrel.agent.overlay.Overlay;
import squirrel.agent.overlay.PeerException;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.wire.Json;

/**
 * Decides when to exchange the roster, and with whom: with each member that is met, with all that
 * are known when there is news, and now and then with one. Each member passes news on.
 */
public final class RosterGossip implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(RosterGossip.class);
  private static final Duration PATIENCE = Duration.ofSeconds(3);
  private static final Duration NOW_AND_THEN = Duration.ofMinutes(2);

  /** Times the members, so that the calls about totals do not grow with the square of the group. */
  private static final Duration BETWEEN_TOTALS = Duration.ofSeconds(2);

  private static final int THREADS = 4;

  /** This member's name and total, as they are now. */
  public record Own(String name, long saved) {}

  /** The exchanges with one member, of which one runs at a time. */
  private final class Contact {
    private final RosterExchange.Progress progress = new RosterExchange.Progress();
    private final AtomicBoolean queued = new AtomicBoolean();
    private final Peer peer;
    private volatile boolean failed;

    Contact(Peer peer) {
      this.peer = peer;
      members.met(peer.id());
    }

    void exchangeSoon() {
      if (queued.compareAndSet(false, true)) {
        threads.execute(this::exchangeNow);
      }
    }

    private synchronized void exchangeNow() {
      queued.set(false);
      failed = false;
      try {
        exchange.with(peer.id(), progress, this::call);
      } catch (IOException e) {
        failed = e instanceof PeerException;
        LOG.debug(
            "No roster was exchanged with member {}: {}", peer.id(), e.getClass().getSimpleName());
      }
    }

    private RosterMessage call(RosterMessage message) throws IOException {
      try (InputStream answer =
          overlay.call(peer, Overlay.ROSTER, Json.write(message), Budget.of(PATIENCE))) {
        Future<?> limit =
            CompletableFuture.runAsync(
                () -> Closeables.closeQuietly(answer),
                CompletableFuture.delayedExecutor(
                    4 * PATIENCE.toMillis(), MILLISECONDS, Runnable::run));
        try {
          return Json.read(answer.readNBytes(RosterMessage.MAX_BYTES), RosterMessage.class);
        } finally {
          limit.cancel(false);
        }
      }
    }
  }

  private final ThreadPoolExecutor threads =
      new ThreadPoolExecutor(
          THREADS,
          THREADS,
          Idle.THREAD_MILLIS,
          MILLISECONDS,
          new LinkedBlockingQueue<>(),
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("roster-%d").build(),
          new ThreadPoolExecutor.DiscardPolicy());
  private final Map<Peer, Contact> contacts = new ConcurrentHashMap<>();
  private final Members members;
  private final Overlay overlay;
  private final Supplier<Own> own;
  private final Runnable refused;
  private final InstantSource clock;
  private final RosterExchange exchange;
  private Own told;
  private Instant toldAt;
  private Instant askedAt;

  /** {@code refused} counts a roster that will not do. */
  public RosterGossip(
      Members members, Overlay overlay, Supplier<Own> own, Runnable refused, InstantSource clock) {
    this.members = members;
    this.overlay = overlay;
    this.own = own;
    this.refused = refused;
    this.clock = clock;
    exchange = new RosterExchange(members, refused, this::spread);
    threads.allowCoreThreadTimeOut(true);
    told = own.get();
    toldAt = clock.instant();
    askedAt = toldAt;
    members.profiles().setOwn(told.name(), told.saved(), clock.millis());
  }

  /** Answers a member's call. */
  public void serve(Caller from, byte[] request, OutputStream reply) throws IOException {
    RosterMessage call;
    try {
      call = Json.read(request, RosterMessage.class);
    } catch (IOException e) {
      refused.run();
      throw e;
    }
    reply.write(Json.write(exchange.answer(from.peer().id(), call)));
  }

  /** A member has entered the leaf set, perhaps after a partition or a restart. */
  public void joined(Peer peer) {
    contacts.computeIfAbsent(peer, Contact::new).exchangeSoon();
  }

  /** Passes news on. Never blocks. */
  public void spread() {
    contacts.values().forEach(Contact::exchangeSoon);
  }

  /** To be called every two seconds. */
  public synchronized void look() {
    if (members.roster().standing(members.self()) == Standing.REMOVED) {
      contacts.clear();
      return;
    }
    List<Peer> known = overlay.acquaintances();
    contacts.keySet().retainAll(known);
    for (Peer peer : known) {
      Contact contact = contacts.get(peer);
      if (contact == null || contact.failed) {
        joined(peer);
      }
    }
    Instant now = clock.instant();
    tellOwn(now);
    // Nobody calls a member that is behind a firewall, or that a closed group has yet to admit.
    boolean unheard =
        (!overlay.callable() && !members.roster().keepers().isEmpty())
            || !members.roster().admits(members.self());
    if (!known.isEmpty() && (unheard || hasPassed(NOW_AND_THEN, askedAt, now))) {
      askedAt = now;
      joined(known.get(ThreadLocalRandom.current().nextInt(known.size())));
    }
  }

  private void tellOwn(Instant now) {
    Own present = own.get();
    if (!present.name().equals(told.name())
        || (present.saved() != told.saved()
            && hasPassed(BETWEEN_TOTALS.multipliedBy(members.profiles().size()), toldAt, now))) {
      told = present;
      toldAt = now;
      members.profiles().setOwn(present.name(), present.saved(), now.toEpochMilli());
      spread();
    }
  }

  private static boolean hasPassed(Duration time, Instant since, Instant now) {
    return Duration.between(since, now).abs().compareTo(time) >= 0;
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
