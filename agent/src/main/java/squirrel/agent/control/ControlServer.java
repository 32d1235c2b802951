package squirrel.agent.control;

import com.google.common.util.concurrent.MoreExecutors;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import java.io.Closeable;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.config.Folders;
import squirrel.protocol.nativemsg.Frames;

/** Listens on the control socket. The caller must hold the {@link AgentLock}. */
public final class ControlServer implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(ControlServer.class);
  private static final int MAX_CONNECTIONS = 128;

  private final UnixDomainSocketAddress address;
  private final ServerSocketChannel listener;

  private final Semaphore room = new Semaphore(MAX_CONNECTIONS);
  private final ExecutorService threads = pool("control-%d");
  private final ExecutorService answering = pool("control-answer-%d");

  /** Makes a server that is not yet listening. */
  public ControlServer(Folders folders) throws IOException {
    address = SocketFolder.prepare(folders);
    listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
  }

  /** Starts to answer requests, each by the handler of its type. */
  public ControlServer start(Map<String, ControlHandler> handlers) throws IOException {
    Files.deleteIfExists(address.getPath());
    listener.bind(address, MAX_CONNECTIONS);
    threads.execute(() -> accept(handlers));
    return this;
  }

  private void accept(Map<String, ControlHandler> handlers) {
    while (listener.isOpen()) {
      try {
        admit(listener.accept(), handlers);
      } catch (ClosedChannelException | RejectedExecutionException stopping) {
        return;
      } catch (IOException e) {
        LOG.warn("Cannot accept a control connection: {}", e.toString());
        Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(200));
      }
    }
  }

  private void admit(SocketChannel channel, Map<String, ControlHandler> handlers)
      throws IOException {
    if (!room.tryAcquire()) {
      try (channel) {
        String why = "the agent already has " + MAX_CONNECTIONS + " connections; try again later";
        Frames.write(
            channel, new ControlException(ControlException.Code.FAILED, why).toFatalEvent());
      }
      return;
    }
    var session = new ControlSession(channel, handlers, answering);
    session.onEnd(room::release);
    threads.execute(session::serve);
  }

  /** Takes no more connections, and goes on serving those that it has. */
  public void stopListening() throws IOException {
    if (listener.isOpen()) {
      listener.close();
      Files.deleteIfExists(address.getPath());
    }
  }

  /** Stops listening, and ends every connection. */
  @Override
  public void close() throws IOException {
    stopListening();
    // The answer to "stop" may still be on its way out.
    MoreExecutors.shutdownAndAwaitTermination(answering, Duration.ofSeconds(2));
    threads.shutdownNow();
  }

  private static ExecutorService pool(String names) {
    return Executors.newCachedThreadPool(
        new ThreadFactoryBuilder().setDaemon(true).setNameFormat(names).build());
  }
}
