package squirrel.agent.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import squirrel.agent.config.Sizes;
import squirrel.agent.internal.MemberNames;

/**
 * An agent's status in words. It works from the JSON, since the agent may be of another release.
 */
final class StatusText {
  private StatusText() {}

  static List<String> lines(JsonNode status) {
    JsonNode cache = status.path("cache");
    JsonNode bytes = status.path("bytes");
    List<String> lines = new ArrayList<>();
    lines.add(
        "Squirrel "
            + status.path("version").asText()
            + " is running, as process "
            + status.path("pid").asText()
            + ".");
    lines.add(
        row(
            "Proxy",
            "127.0.0.1:"
                + status.path("proxy_port").asText()
                + ", and "
                + count(status.path("browsers").asLong(), "browser")
                + " switched on"));
    lines.add(
        row(
            "Cache",
            size(cache.path("used"))
                + " of "
                + size(cache.path("size"))
                + ", in "
                + count(cache.path("objects").asLong(), "object")));
    lines.add(
        row(
            "Served",
            size(bytes.path("local"))
                + " from this computer, "
                + size(bytes.path("peer"))
                + " from peers, "
                + size(bytes.path("origin"))
                + " from origins"));
    if (bytes.path("tunnelled").asLong() > 0) {
      lines.add(
          row("Tunnelled", size(bytes.path("tunnelled")) + " more, unread and so not shared"));
    }
    if (status.path("reach").asText().equals("public")) {
      lines.add(
          row("Reach", "every public site, but for the never list and sites that you sign in to"));
    }
    lines.addAll(group(status));
    if (!status.path("direct_hosts").isEmpty()) {
      lines.add(
          row(
              "Direct",
              join(status.path("direct_hosts").valueStream().map(JsonNode::asText))
                  + " (for a while, since Squirrel could not carry their requests)"));
    }
    status
        .path("problems")
        .forEach(problem -> lines.add(row("Trouble", problem.path("message").asText())));
    return lines;
  }

  private static List<String> group(JsonNode status) {
    if (!status.hasNonNull("group")) {
      return List.of(
          row(
              "Group",
              "none; to share, run `squirrel group create` or `squirrel group join CODE`"));
    }
    List<String> lines = new ArrayList<>();
    lines.add(row("Uploaded", size(status.path("bytes").path("uploaded")) + " to peers"));
    lines.add(
        row(
            "Group",
            status.path("group").asText() + ", with verify.mode " + status.path("verify_mode")));
    String place =
        status.hasNonNull("peer_port")
            ? " on port " + status.path("peer_port").asText()
            : ", not in the ring now";
    lines.add(row("Node", status.path("node_id").asText() + place));
    lines.addAll(MembersText.lines(status));
    lines.add(
        row(
            "Ring",
            count(status.path("peers").size(), "live peer")
                + ", "
                + status.path("leaf_set").size()
                + " in the leaf set"));
    peers(status).forEach(peer -> lines.add(row("", peer)));
    String refused =
        join(
            status
                .path("refused")
                .propertyStream()
                .filter(kind -> kind.getValue().asLong() > 0)
                .map(kind -> kind.getValue().asText() + " " + kind.getKey()));
    if (!refused.isEmpty()) {
      lines.add(row("Refused", refused));
    }
    return lines;
  }

  /** A line for each live member, in the order of the ring, and then for each blocked one. */
  static List<String> peers(JsonNode status) {
    Stream<String> live = status.path("peers").valueStream().map(StatusText::peer).sorted();
    Stream<String> blocked =
        status
            .path("blocked")
            .valueStream()
            .map(
                member ->
                    member.path("id").asText()
                        + (member.path("caught").asBoolean()
                            ? "  blocked: caught forging a copy"
                            : " blocked by you")
                        + named(
                            status.path("members").path("names").path(member.path("id").asText())));
    return Stream.concat(live, blocked).toList();
  }

  private static String peer(JsonNode peer) {
    String host = CharMatcher.javaIsoControl().replaceFrom(peer.path("host").asText(), '?');
    String address =
        (host.contains(":") ? "[" + host + "]" : host) + ":" + peer.path("port").asText();
    String distance =
        peer.hasNonNull("round_trip_ms") ? "  " + peer.path("round_trip_ms").asLong() + " ms" : "";
    return peer.path("id").asText() + "  " + address + distance + named(peer.path("name"));
  }

  private static String named(JsonNode name) {
    return name.isTextual() ? "  " + MemberNames.clean(name.asText()) : "";
  }

  static String row(String label, String text) {
    return Strings.padEnd(label, 10, ' ') + text;
  }

  static String size(JsonNode bytes) {
    return Sizes.format(bytes.asLong());
  }

  static String count(long number, String thing) {
    return String.format(Locale.ROOT, "%,d %s%s", number, thing, number == 1 ? "" : "s");
  }

  static String join(Stream<String> parts) {
    return parts.collect(Collectors.joining(", "));
  }
}
