package squirrel.agent.control;

import com.google.common.base.Stopwatch;
import com.google.common.util.concurrent.Uninterruptibles;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import squirrel.agent.config.Folders;

/** The right to be this user's one agent. The system takes it back from a process that dies. */
public final class AgentLock implements Closeable {
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  /** On POSIX, closing any channel to a file drops the process's lock, so never open it twice. */
  private static final Set<Path> HELD_HERE = ConcurrentHashMap.newKeySet();

  private final Path file;
  private final FileChannel channel;

  private AgentLock(Path file, FileChannel channel) {
    this.file = file;
    this.channel = channel;
  }

  /**
   * Takes the lock, waiting for a holder that is on its way up or down. Empty if an agent answers.
   */
  public static Optional<AgentLock> acquire(Folders folders) throws IOException {
    Path file = folders.create().run().resolve("agent.lock");
    Stopwatch waited = Stopwatch.createStarted();
    while (waited.elapsed().compareTo(PATIENCE) < 0) {
      Optional<AgentLock> lock = tryLock(file);
      if (lock.isPresent()) {
        return lock;
      }
      Optional<SocketChannel> other = SocketFolder.connect(folders);
      if (other.isPresent()) {
        other.get().close();
        return Optional.empty();
      }
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(50));
    }
    throw new IOException(
        "another process holds " + file + " but does not answer; end that agent and try again");
  }

  private static Optional<AgentLock> tryLock(Path file) throws IOException {
    if (!HELD_HERE.add(file)) {
      return Optional.empty();
    }
    boolean held = false;
    try {
      FileChannel channel =
          FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      held = channel.tryLock() != null;
      if (!held) {
        channel.close();
      }
      return held ? Optional.of(new AgentLock(file, channel)) : Optional.empty();
    } finally {
      if (!held) {
        HELD_HERE.remove(file);
      }
    }
  }

  @Override
  public void close() throws IOException {
    channel.close();
    HELD_HERE.remove(file);
  }
}
