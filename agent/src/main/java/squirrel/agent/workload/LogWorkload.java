package squirrel.agent.workload;

import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import squirrel.agent.accesslog.LogEntry;
import squirrel.protocol.id.ObjectId;

/** Judges a log's requests, and collects the cacheable ones as a {@link Workload}. */
public final class LogWorkload implements Consumer<LogEntry> {
  private final Workload workload = new Workload(1024);
  private final Map<String, Integer> clients = new HashMap<>();
  private final Map<ObjectId, Revision> latest = new HashMap<>();
  private final Tunnels tunnels = new Tunnels();
  private final long sizeSlack;

  /** Sizes of one URL within {@code sizeSlack} bytes of each other are one version. */
  public LogWorkload(long sizeSlack) {
    this.sizeSlack = sizeSlack;
  }

  @Override
  public void accept(LogEntry entry) {
    int client = clients.computeIfAbsent(entry.client(), unused -> clients.size());
    if (isCacheable(entry)) {
      int page = entry.page() == null ? 0 : entry.page().hashCode() | 1 << 31;
      workload.add(entry.time(), client, page, version(entry));
      return;
    }
    workload.addOthers(1, entry.size());
    if (entry.method().equals("CONNECT")) {
      tunnels.add(entry.url(), client, entry.size());
    }
  }

  public Tunnels tunnels() {
    return tunnels;
  }

  /** The workload. Clients are numbered by name, so that the order of lines does not matter. */
  public Workload finish() {
    int[] numbers = new int[clients.size()];
    int next = 0;
    for (int client : new TreeMap<>(clients).values()) {
      numbers[client] = next++;
    }
    return workload.finish(numbers.length, client -> numbers[client]);
  }

  private static boolean isCacheable(LogEntry entry) {
    return entry.caching() != null
        ? entry.caching().storable()
        : entry.method().equals("GET") && entry.status() == 200 && !entry.url().contains("?");
  }

  private Revision version(LogEntry entry) {
    ObjectId id = ObjectId.of(entry.url());
    Revision last = latest.get(id);
    LogEntry.Caching caching = entry.caching();
    if (caching == null && last != null && Math.abs(last.size() - entry.size()) <= sizeSlack) {
      return last;
    }
    Revision version =
        new Revision(
            last == null ? id : last.id(),
            last == null ? latest.size() : last.object(),
            entry.size(),
            caching == null ? entry.size() : ObjectId.of(caching.version()).hi(),
            caching == null ? Revision.UNKNOWN_LIFETIME : caching.lifetime().toMillis());
    latest.put(version.id(), version);
    return version;
  }
}
