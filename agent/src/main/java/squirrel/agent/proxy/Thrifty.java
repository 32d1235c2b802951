package squirrel.agent.proxy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.io.SocketChannelEndPoint;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.thread.Scheduler;

/**
 * A socket that spares one of a hit's three system calls. Jetty reads again after each answer, but
 * a short read has shown already that nothing is left.
 */
final class Thrifty extends SocketChannelEndPoint {
  private volatile boolean emptied;

  Thrifty(SocketChannel channel, ManagedSelector selector, SelectionKey key, Scheduler scheduler) {
    super(channel, selector, key, scheduler);
  }

  /** Whoever reads nothing waits for the selector, which finds whatever has come since. */
  @Override
  public int fill(ByteBuffer buffer) throws IOException {
    if (emptied) {
      emptied = false;
      return 0;
    }
    int count = super.fill(buffer);
    emptied = count > 0 && BufferUtil.space(buffer) > 0;
    return count;
  }

  @Override
  protected void needsFillInterest() {
    emptied = false;
    super.needsFillInterest();
  }
}
