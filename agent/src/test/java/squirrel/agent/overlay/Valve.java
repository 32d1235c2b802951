package squirrel.agent.overlay;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import squirrel.protocol.ring.Peer;

/**
 * A TCP relay on loopback that can stop passing bytes, which is how a frozen process looks from
 * outside.
 */
final class Valve implements AutoCloseable {
  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Peer target;
  private volatile CountDownLatch open = new CountDownLatch(0);

  Valve(Peer target) throws IOException {
    this.target = target;
    threads.execute(this::accept);
  }

  /** The target, as reached through this relay. */
  Peer peer() {
    return new Peer(target.id(), "127.0.0.1", listener.getLocalPort());
  }

  void freeze() {
    open = new CountDownLatch(1);
  }

  void thaw() {
    open.countDown();
  }

  @Override
  public void close() throws IOException {
    listener.close();
    for (Socket socket : sockets) {
      socket.close();
    }
    threads.shutdownNow();
  }

  private void accept() {
    try {
      while (true) {
        Socket near = listener.accept();
        sockets.add(near);
        Socket far = new Socket(target.host(), target.port());
        sockets.add(far);
        threads.execute(() -> pump(near, far));
        threads.execute(() -> pump(far, near));
      }
    } catch (IOException | RejectedExecutionException closed) {
      // The test has closed the relay.
    }
  }

  private void pump(Socket from, Socket to) {
    try (from;
        to) {
      to.setTcpNoDelay(true);
      byte[] buffer = new byte[1 << 16];
      for (int count; (count = from.getInputStream().read(buffer)) > 0; ) {
        open.await();
        to.getOutputStream().write(buffer, 0, count);
      }
    } catch (IOException | InterruptedException closed) {
      // One end has gone, and the other is closed with it.
    }
  }
}
