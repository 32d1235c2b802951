package squirrel.agent.app;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.common.collect.ImmutableMap;
import com.google.common.io.Closer;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.config.Folders;
import squirrel.agent.config.SettingsFiles;
import squirrel.agent.config.Version;
import squirrel.agent.control.AgentLock;
import squirrel.agent.control.ControlHandler;
import squirrel.agent.control.ControlServer;
import squirrel.agent.logging.Logs;

/** One user's running agent. */
public final class Agent implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Agent.class);
  private static final long TICK_MILLIS = 2_000;

  /** Long enough for an editor to finish saving a file. */
  private static final long SECOND_LOOK_MILLIS = 300;

  private static final long SAVE_MILLIS = 30_000;

  /** Closes in the reverse order of starting. */
  private final Closer closer;

  private final ScheduledExecutorService chores =
      Executors.newSingleThreadScheduledExecutor(
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("chores").build());
  private final CompletableFuture<@Nullable Void> ending = new CompletableFuture<>();
  private final UsageTracker demand;
  private final Components parts;
  private final BrowserRequests browsers;
  private final RingMembership membership;
  private final Reloader reloader;
  private final StatusSource status;
  private final ControlServer control;
  private final IdleMemoryReleaser rest;
  private boolean closed;

  /**
   * Starts an agent, unless this user already has one.
   *
   * @param onDemand whether it follows its browsers and commands, rather than staying
   * @throws SettingsException if a settings file is wrong
   */
  public static Optional<Agent> start(
      Folders folders, Map<String, String> environment, boolean onDemand, InstantSource clock)
      throws IOException {
    Optional<AgentLock> lock = AgentLock.acquire(folders);
    if (lock.isEmpty()) {
      return Optional.empty();
    }
    Closer closer = Closer.create();
    closer.register(lock.get());
    try {
      var agent =
          new Agent(folders, environment, new UsageTracker(!onDemand, clock), clock, closer);
      agent.beginChores();
      return Optional.of(agent);
    } catch (IOException | RuntimeException e) {
      closer.close();
      throw e;
    }
  }

  private Agent(
      Folders folders,
      Map<String, String> environment,
      UsageTracker demand,
      InstantSource clock,
      Closer closer)
      throws IOException {
    this.closer = closer;
    this.demand = demand;
    var live = new LiveSettings(new SettingsFiles(folders).load());
    Logs.setLevel(live.settings().log().level());
    control = closer.register(new ControlServer(folders));
    parts = Components.start(folders, environment, live, clock, closer);
    membership = new RingMembership(folders, live, parts, demand::wantsRing, clock);
    closer.register(membership::close);
    var metrics = new MetricsServer(() -> Prometheus.of(status()));
    closer.register(metrics::close);
    browsers =
        new BrowserRequests(parts, live::sites, demand, () -> later(membership::followDemand));
    reloader = new Reloader(folders, live, parts, browsers, membership, metrics);
    status = new StatusSource(live, parts, browsers, membership, demand, metrics, reloader);

    rest = new IdleMemoryReleaser(clock, parts::work, this::releaseMemory);
    reloader.reload();
    control.start(handlers(folders, live));
    LOG.info(
        "Squirrel {} is running; the proxy is at 127.0.0.1:{}",
        Version.CURRENT,
        parts.proxy().port());
  }

  public Status status() {
    return status.get();
  }

  /** Waits until the agent is told to stop or is no longer needed, and closes it. */
  public void awaitEnd() {
    ending.join();
    close();
  }

  /** Hands over to the ring's other members, and stops. A second caller waits for the first. */
  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    chores.shutdown();
    try (closer) {
      // Whoever comes now starts a new agent, which waits for the lock.
      control.stopListening();
    } catch (IOException | RuntimeException e) {
      LOG.warn("Could not stop cleanly", e);
    }
    LOG.info("Stopped");
    ending.complete(null);
  }

  private Map<String, ControlHandler> handlers(Folders folders, LiveSettings live)
      throws IOException {
    return ImmutableMap.<String, ControlHandler>builder()
        .put("status", request -> status())
        .put("ca", request -> Map.of("pem", parts.trust().pem()))
        .put("trust", request -> trust())
        .put("stop", request -> stop())
        .putAll(
            new ToolRequests(
                    folders.keys(), parts, demand, membership, () -> live.settings().exec().stay())
                .handlers())
        .putAll(browsers.handlers())
        .putAll(new ChangeRequests(folders, reloader, parts.sharing(), live, membership).handlers())
        .putAll(CacheRequests.handlers(parts))
        .buildOrThrow();
  }

  private Object trust() throws IOException {
    parts.trust().install();
    return Map.of();
  }

  private Object stop() {
    ending.complete(null);
    return Map.of();
  }

  private void beginChores() {
    later(parts.origin()::warmUp);

    later(parts.trust()::repair);
    every(TICK_MILLIS, this::tick);

    every(SAVE_MILLIS, parts::saveFigures);
    every(SAVE_MILLIS, membership::saveMembers);
  }

  private void tick() {
    if (reloader.poll()) {
      var unused = chores.schedule(logged(reloader::poll), SECOND_LOOK_MILLIS, MILLISECONDS);
    }
    rest.look();
    membership.followDemand();
    if (!demand.wantsAgent() && !browsers.busy()) {
      ending.complete(null);
    }
  }

  /** Only a full collection shrinks the heap, and frees the direct buffers that were let go. */
  private void releaseMemory() {
    parts.releaseMemory();
    membership.releaseMemory();
    System.gc();
  }

  private void every(long millis, Runnable chore) {
    var unused = chores.scheduleWithFixedDelay(logged(chore), millis, millis, MILLISECONDS);
  }

  private void later(Runnable chore) {
    chores.execute(logged(chore));
  }

  /** An executor would swallow the failure, and never run the chore again. */
  private static Runnable logged(Runnable chore) {
    return () -> {
      try {
        chore.run();
      } catch (RuntimeException e) {
        LOG.error("A background task failed", e);
      }
    };
  }
}
