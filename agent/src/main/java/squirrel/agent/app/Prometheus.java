package squirrel.agent.app;

import java.util.Map;
import java.util.TreeMap;

/**
 * The status in Prometheus's text format. Any user of the machine can read it, so it names no site.
 */
final class Prometheus {
  private final StringBuilder out = new StringBuilder();

  private Prometheus() {}

  static String of(Status status) {
    var text = new Prometheus();
    Status.Totals bytes = status.bytes();
    text.family(
        "served_bytes_total",
        "Body bytes sent to this user's clients.",
        "source",
        Map.of("local", bytes.local(), "peer", bytes.peer(), "origin", bytes.origin()));
    text.family("requests_total", "Requests answered.", "source", status.requests());
    text.family("refused_total", "Copies and messages refused.", "reason", status.refused());
    text.single("uploaded_bytes_total", "Body bytes sent to peers.", bytes.uploaded());
    text.single("cache_bytes", "Disk space that the cache uses.", status.cache().used());
    text.single("cache_limit_bytes", "Disk space that the cache may use.", status.cache().size());
    text.single("cache_objects", "Entries in the cache.", status.cache().objects());
    text.single(
        "in_ring", "1 while the agent is in its group's ring.", status.peerPort() == null ? 0 : 1);
    text.single("peers", "Live peers.", status.peers().size());
    text.single("blocked_peers", "Members that are not used.", status.blocked().size());
    text.single("browsers", "Browsers that are switched on.", status.browsers());
    text.single("problems", "Troubles that `squirrel status` shows.", status.problems().size());
    text.family("build_info", "The release.", "version", Map.of(status.version(), 1L));
    return text.out.toString();
  }

  private void single(String name, String help, long value) {
    describe(name, help);
    out.append("squirrel_").append(name).append(' ').append(value).append('\n');
  }

  /** Label values are the agent's own tokens, which need no escaping. */
  private void family(String name, String help, String label, Map<String, Long> values) {
    describe(name, help);
    new TreeMap<>(values)
        .forEach(
            (key, value) ->
                out.append("squirrel_" + name + "{" + label + "=\"" + key + "\"} " + value + "\n"));
  }

  private void describe(String name, String help) {
    out.append("# HELP squirrel_" + name + " " + help + "\n");
    out.append("# TYPE squirrel_" + name + (name.endsWith("_total") ? " counter\n" : " gauge\n"));
  }
}
