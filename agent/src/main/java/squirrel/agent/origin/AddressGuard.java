package squirrel.agent.origin;

import com.google.common.net.InetAddresses;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;
import squirrel.agent.config.Cidr;

/** Decides which addresses a stranger's URL may lead to. */
final class AddressGuard {
  private static final Cidr GLOBAL_UNICAST = Cidr.parse("2000::/3");
  private static final Cidr NAT64 = Cidr.parse("64:ff9b::/96");
  private static final Cidr SIX_TO_FOUR = Cidr.parse("2002::/16");

  private static final List<Cidr> NOT_PUBLIC =
      Stream.of(
              "0.0.0.0/8", // this network
              "10.0.0.0/8",
              "100.64.0.0/10", // carriers' NAT, and mesh VPNs
              "127.0.0.0/8",
              "168.63.129.16/32", // a cloud's host services, at an address that looks public
              "169.254.0.0/16", // link-local, and clouds' metadata
              "172.16.0.0/12",
              "192.0.0.0/24", // protocol assignments
              "192.0.2.0/24", // documentation
              "192.88.99.0/24", // 6to4 relays
              "192.168.0.0/16",
              "198.18.0.0/15", // benchmarks
              "198.51.100.0/24", // documentation
              "203.0.113.0/24", // documentation
              "224.0.0.0/3", // multicast, reserved and broadcast
              "2001::/23", // protocol assignments, Teredo among them
              "2001:db8::/32", // documentation
              "3fff::/20") // documentation
          .map(Cidr::parse)
          .toList();

  private AddressGuard() {}

  static boolean isPublic(InetAddress address) {
    InetAddress target = unwrapped(address);
    return (target instanceof Inet4Address || GLOBAL_UNICAST.contains(target))
        && !within(target, NOT_PUBLIC);
  }

  static boolean within(InetAddress address, List<Cidr> networks) {
    InetAddress target = unwrapped(address);
    return networks.stream().anyMatch(network -> network.contains(target));
  }

  /** The IPv4 address that an IPv6 one merely carries, since that is where the packets end up. */
  private static InetAddress unwrapped(InetAddress address) {
    byte[] bytes = address.getAddress();
    if (isMapped(bytes) || NAT64.contains(address)) {
      return InetAddresses.fromInteger(ByteBuffer.wrap(bytes).getInt(12));
    }
    return SIX_TO_FOUR.contains(address)
        ? InetAddresses.fromInteger(ByteBuffer.wrap(bytes).getInt(2))
        : address;
  }

  private static boolean isMapped(byte[] bytes) {
    ByteBuffer words = ByteBuffer.wrap(bytes);
    return bytes.length == 16 && words.getLong(0) == 0 && words.getInt(8) == 0xffff;
  }
}
