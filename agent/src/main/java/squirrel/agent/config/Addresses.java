package squirrel.agent.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Ascii;
import com.google.common.collect.ImmutableMap;
import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import com.google.common.net.InternetDomainName;
import java.net.InetAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Reads the settings that name machines, without asking DNS. */
final class Addresses {
  private static final int USUAL_PEER_PORT = 7381;

  private Addresses() {}

  static InetAddress literal(String typed) {
    try {
      return typed.startsWith("[")
          ? InetAddresses.forUriString(typed)
          : InetAddresses.forString(typed);
    } catch (IllegalArgumentException e) {
      throw new SettingsException(SettingsException.quote(typed) + " is not an IP address");
    }
  }

  static Optional<InetAddress> ownOrAuto(String typed) {
    if (Ascii.equalsIgnoreCase(typed, "auto")) {
      return Optional.empty();
    }
    InetAddress address = literal(typed);
    if (address.isAnyLocalAddress() || address.isMulticastAddress()) {
      throw new SettingsException(
          "expected \"auto\" or one address of this machine, but found " + typed);
    }
    return Optional.of(address);
  }

  static HostAndPort seed(String typed) {
    try {
      HostAndPort seed = HostAndPort.fromString(typed).withDefaultPort(USUAL_PEER_PORT);
      String host = seed.getHost();
      if (seed.getPort() > 0
          && (InetAddresses.isInetAddress(host) || InternetDomainName.isValid(host))) {
        return seed;
      }
      throw notASeed(typed);
    } catch (IllegalArgumentException e) {
      throw notASeed(typed);
    }
  }

  private static SettingsException notASeed(String typed) {
    return new SettingsException(SettingsException.quote(typed) + " is not \"host:port\"");
  }

  static Optional<URI> proxy(String typed) {
    if (typed.isEmpty()) {
      return Optional.empty();
    }
    // The complaint leaves the value out, since it may hold a password.
    var complaint = new SettingsException("expected \"http://host:port\"");
    try {
      URI uri = new URI(typed.contains("://") ? typed : "http://" + typed);
      boolean plain = "http".equalsIgnoreCase(uri.getScheme()) && uri.getHost() != null;
      if (!plain || uri.getPort() == 0 || uri.getPort() > 65_535 || uri.getRawPath().length() > 1) {
        throw complaint;
      }
      return Optional.of(uri);
    } catch (URISyntaxException e) {
      throw complaint;
    }
  }

  static Map<String, InetAddress> byName(JsonNode table) {
    if (!table.isObject()) {
      throw Values.wrong(table, "a table, such as { \"mirror.example\" = \"192.0.2.7\" }");
    }
    Map<String, InetAddress> addresses = new TreeMap<>();
    collect("", table, addresses);
    return ImmutableMap.copyOf(addresses);
  }

  /** TOML reads a name without quotes as nested tables, so join them up again. */
  private static void collect(String prefix, JsonNode table, Map<String, InetAddress> into) {
    for (Map.Entry<String, JsonNode> field : table.properties()) {
      String name = prefix + field.getKey();
      if (field.getValue().isObject()) {
        collect(name + ".", field.getValue(), into);
      } else {
        into.put(SiteName.host(name), literal(Values.text(field.getValue())));
      }
    }
  }
}
