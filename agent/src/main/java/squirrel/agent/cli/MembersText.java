package squirrel.agent.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import squirrel.agent.internal.MemberNames;

/**
 * What an agent's status says of the roster, in words. An agent of release 0.1.0 says nothing of
 * it.
 */
final class MembersText {
  private MembersText() {}

  static List<String> lines(JsonNode status) {
    JsonNode members = status.path("members");
    if (!members.isObject()) {
      return List.of();
    }
    List<String> lines = new ArrayList<>();
    String id = status.path("node_id").asText();
    lines.add(
        StatusText.row(
            "You", MemberNames.label(id, status.path("name").asText()) + standing(members, id)));
    lines.addAll(roster(status));
    JsonNode saved = members.path("saved");
    lines.add(
        StatusText.row(
            "Saved",
            StatusText.size(saved.path("bytes"))
                + " kept off the uplink by the whole group, from the totals of "
                + StatusText.count(saved.path("members").asLong(), "member")));
    if (!members.path("offered_sites").isEmpty()) {
      lines.add(
          StatusText.row(
              "Offered",
              StatusText.join(members.path("offered_sites").valueStream().map(JsonNode::asText))
                  + "; take one with `squirrel sites add`"));
    }
    recommended(members.path("recommended").path("reach"), status.path("reach"), "sites.reach")
        .ifPresent(lines::add);
    recommended(members.path("recommended").path("mode"), status.path("verify_mode"), "verify.mode")
        .ifPresent(lines::add);
    return lines;
  }

  /** The keepers, and for a keeper, who is waiting. */
  static List<String> roster(JsonNode status) {
    JsonNode members = status.path("members");
    if (!members.path("has_keeper").asBoolean()) {
      return List.of();
    }
    List<String> lines = new ArrayList<>();
    lines.add(
        StatusText.row(
            "Keepers",
            StatusText.join(members.path("keepers").valueStream().map(MembersText::label))
                + "; the group is "
                + (members.path("closed").asBoolean() ? "closed" : "open")
                + ", with "
                + StatusText.count(members.path("approved").asLong(), "approved member")));
    members
        .path("waiting")
        .forEach(
            member ->
                lines.add(
                    StatusText.row(
                        "Waiting",
                        label(member)
                            + ", fingerprint "
                            + MemberNames.fingerprint(member.path("id").asText()))));
    long more = members.path("waiting_count").asLong() - members.path("waiting").size();
    if (more > 0) {
      lines.add(StatusText.row("Waiting", more + " more, whom the dashboard lists"));
    }
    return lines;
  }

  static String label(JsonNode member) {
    return MemberNames.label(member.path("id").asText(), member.path("name").asText(""));
  }

  private static String standing(JsonNode members, String id) {
    return switch (members.path("standing").asText()) {
      case "founder", "keeper" -> ", a keeper";
      case "approved" -> ", approved";
      case "removed" -> ", removed from the group; only your own cache is used";
      case "waiting" ->
          ", waiting for a keeper to approve the fingerprint "
              + MemberNames.fingerprint(id)
              + (members.path("closed").asBoolean()
                  ? "; until then only your own cache is used"
                  : "; sharing works meanwhile");
      default -> ", in a group with no keeper that is known here";
    };
  }

  private static Optional<String> recommended(JsonNode value, JsonNode own, String setting) {
    return value.isTextual() && !value.equals(own)
        ? Optional.of(StatusText.row("Advice", "a keeper recommends " + setting + " = " + value))
        : Optional.empty();
  }
}
