package squirrel.agent.overlay;

import com.google.common.net.InetAddresses;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnknownHostException;
import java.util.List;
import squirrel.agent.discovery.Lan;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/**
 * Where this node listens.
 *
 * @param addresses never empty; the first is the one to give when any would do
 */
record Binding(NodeId id, List<InetAddress> addresses, int port) {
  Peer self() {
    return at(addresses.get(0));
  }

  /** This node as it should be known to a peer that it reaches from the address {@code local}. */
  Peer selfAt(SocketAddress local) {
    return local instanceof InetSocketAddress source && addresses.contains(source.getAddress())
        ? at(source.getAddress())
        : self();
  }

  /**
   * A peer's host as an address to connect to. A link-local one is taken to be on this node's own
   * link.
   */
  InetAddress dialable(String host) throws UnknownHostException {
    InetAddress address = InetAddresses.forString(host);
    if (address instanceof Inet6Address && address.isLinkLocalAddress()) {
      for (InetAddress own : addresses) {
        if (own instanceof Inet6Address zoned && zoned.getScopedInterface() != null) {
          return Inet6Address.getByAddress(
              null, address.getAddress(), zoned.getScopedInterface().getIndex());
        }
      }
    }
    return address;
  }

  private Peer at(InetAddress address) {
    return new Peer(id, Lan.text(address), port);
  }
}
