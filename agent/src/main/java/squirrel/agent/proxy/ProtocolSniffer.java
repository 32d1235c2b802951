package squirrel.agent.proxy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.Executor;
import org.eclipse.jetty.io.AbstractConnection;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.util.BufferUtil;

/**
 * A tunnel to a listed site, until its first byte shows whether it carries TLS. A plain WebSocket
 * comes by CONNECT too.
 */
final class ProtocolSniffer extends AbstractConnection
    implements Connection.UpgradeTo, Connection.UpgradeFrom {
  private static final byte TLS_HANDSHAKE = 0x16;

  /** Makes what the tunnel becomes. It may block. */
  interface Successor {
    Connection make() throws IOException;
  }

  private final Executor blocking;
  private final Successor secure;
  private final Successor other;
  private ByteBuffer early = BufferUtil.allocate(1);

  ProtocolSniffer(
      EndPoint endPoint, Executor executor, Executor blocking, Successor secure, Successor other) {
    super(endPoint, executor);
    this.blocking = blocking;
    this.secure = secure;
    this.other = other;
  }

  @Override
  public void onUpgradeTo(ByteBuffer bytes) {
    early = BufferUtil.copy(bytes);
  }

  @Override
  public ByteBuffer onUpgradeFrom() {
    return early;
  }

  @Override
  public void onOpen() {
    super.onOpen();
    if (early.hasRemaining()) {
      getExecutor().execute(this::onFillable);
    } else {
      fillInterested();
    }
  }

  @Override
  public void onFillable() {
    try {
      int count = early.hasRemaining() ? early.remaining() : getEndPoint().fill(early);
      if (count > 0) {
        blocking.execute(this::upgrade);
      } else if (count == 0) {
        fillInterested();
      } else {
        close();
      }
    } catch (IOException e) {
      Port.reset(getEndPoint());
    }
  }

  private void upgrade() {
    try {
      getEndPoint().upgrade((early.get(early.position()) == TLS_HANDSHAKE ? secure : other).make());
    } catch (IOException | RuntimeException e) {
      Port.reset(getEndPoint());
    }
  }
}
