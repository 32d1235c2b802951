package squirrel.agent.discovery;

import static java.util.Objects.requireNonNullElse;

import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;

/** What the choice of interface needs to know about one that is up. */
record Nic(
    String name,
    String description,
    boolean pointToPoint,
    boolean multicast,
    List<InetAddress> addresses) {
  /** This machine's interfaces, without loopback. */
  static List<Nic> ofThisMachine() throws SocketException {
    List<Nic> nics = new ArrayList<>();
    for (NetworkInterface each : NetworkInterface.networkInterfaces().toList()) {
      try {
        if (each.isUp() && !each.isLoopback()) {
          nics.add(
              new Nic(
                  each.getName(),
                  requireNonNullElse(each.getDisplayName(), ""),
                  each.isPointToPoint(),
                  each.supportsMulticast(),
                  each.inetAddresses().toList()));
        }
      } catch (SocketException vanished) {
        // It went away while the list was being read, so it is no candidate.
      }
    }
    return nics;
  }
}
