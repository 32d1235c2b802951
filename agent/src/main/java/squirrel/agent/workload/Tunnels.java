package squirrel.agent.workload;

import com.google.common.base.Ascii;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import squirrel.agent.accesslog.Remarks;

/** The CONNECT tunnels of a log, whose content it does not show, by host. */
public final class Tunnels {
  private static final int MAX_HOSTS = 200_000;
  private static final Pattern HOST = Pattern.compile("(?:[a-z]++://)?(\\[[^\\]]*+\\]|[^:/]*+)");

  /** The traffic to one host. */
  public record Host(String name, long bytes, long tunnels) {}

  private static final class Tally {
    int firstClient;
    boolean severalClients;
    long bytes;
    long tunnels;
  }

  private final Map<String, Tally> hosts = new HashMap<>();
  private long bytes;
  private long count;

  public long bytes() {
    return bytes;
  }

  public long count() {
    return count;
  }

  /** The hosts that more than one client used, which alone can gain from sharing; largest first. */
  public List<Host> worthListing(int limit) {
    return hosts.entrySet().stream()
        .filter(host -> host.getValue().severalClients)
        .map(host -> new Host(host.getKey(), host.getValue().bytes, host.getValue().tunnels))
        .sorted(Comparator.comparingLong(Host::bytes).reversed().thenComparing(Host::name))
        .limit(limit)
        .toList();
  }

  void add(String target, int client, long size) {
    bytes += size;
    count++;
    Matcher host = HOST.matcher(Ascii.toLowerCase(target));
    String name = Remarks.excerpt(host.lookingAt() ? host.group(1) : target);
    if (hosts.size() < MAX_HOSTS || hosts.containsKey(name)) {
      Tally tally = hosts.computeIfAbsent(name, unused -> new Tally());
      if (tally.tunnels++ == 0) {
        tally.firstClient = client;
      }
      tally.severalClients |= tally.firstClient != client;
      tally.bytes += size;
    }
  }
}
