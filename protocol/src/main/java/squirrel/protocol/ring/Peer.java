package squirrel.protocol.ring;

import static java.util.Objects.requireNonNull;

import com.google.common.base.CharMatcher;
import com.google.common.net.InetAddresses;
import squirrel.protocol.id.NodeId;

/**
 * A member and where it listens. Until a connection has proved the id, this is only a claim.
 *
 * @param host an IP address without a zone; never a name, so that a claim cannot cause a DNS query
 */
public record Peer(NodeId id, String host, int port) {
  private static final int MAX_HOST_LENGTH = 45;
  private static final CharMatcher ADDRESS_CHARACTERS =
      CharMatcher.anyOf("0123456789abcdefABCDEF.:").precomputed();

  public Peer {
    requireNonNull(id, "id");
    requireNonNull(host, "host");
    if (host.length() > MAX_HOST_LENGTH
        || !ADDRESS_CHARACTERS.matchesAllOf(host)
        || !InetAddresses.isInetAddress(host)) {
      throw new IllegalArgumentException("a peer's host must be an IP address");
    }
    if (port < 1 || port > 65535) {
      throw new IllegalArgumentException("a peer's port must be from 1 to 65535, not " + port);
    }
  }

  /** {@code host:port}, with brackets round an IPv6 address. */
  public String address() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }

  @Override
  public String toString() {
    return id.hex().substring(0, 8) + " at " + address();
  }
}
