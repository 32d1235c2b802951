package squirrel.agent.members.internal;

import static com.google.common.base.Preconditions.checkArgument;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Ascii;
import java.io.IOException;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import squirrel.agent.config.Reach;
import squirrel.agent.config.SiteName;
import squirrel.agent.config.VerifyMode;
import squirrel.protocol.id.NodeId;

/**
 * The control requests about members and the roster. A command answers them itself while no agent
 * runs.
 */
public record MemberRequests(Members members, Set<NodeId> live, InstantSource clock) {
  public static final Set<String> TYPES =
      Set.of(
          "members.list",
          "members.find",
          "peers.approve",
          "peers.remove",
          "group.close",
          "group.open",
          "group.sites",
          "group.sites.add",
          "group.sites.remove",
          "group.recommend");
  public static final String NO_GROUP = "you are in no group; create one or join one first";

  /** Answers one of {@link #TYPES}. */
  public Object answer(String type, JsonNode fields) throws IOException {
    RosterStore store = members.store();
    return switch (type) {
      case "members.list" ->
          list().page(fields.path("query").asText(""), fields.path("offset").asInt());
      case "members.find" -> find(fields);
      case "peers.approve", "peers.remove" -> {
        store.requireKeeper();
        NodeId member = find(fields).id();
        if (type.equals("peers.approve")) {
          store.approve(member, fields.path("keeper").asBoolean());
        } else {
          store.remove(member);
        }
        yield list().find(member.hex());
      }
      case "group.close", "group.open" -> {
        store.choose(Map.of(Roster.CLOSED, type.equals("group.close") ? Roster.YES : ""));
        yield Map.of("approved", members.roster().approved().size());
      }
      case "group.sites" -> Map.of("sites", members.roster().sites());
      case "group.sites.add", "group.sites.remove" -> {
        String site = SiteName.parse(text(fields, "site"));
        boolean had = members.roster().sites().contains(site);
        boolean add = type.equals("group.sites.add");
        store.choose(had == add ? Map.of() : Map.of(Roster.SITE + site, add ? Roster.YES : ""));
        yield Map.of("site", site, "changed", had != add);
      }
      case "group.recommend" -> {
        Map<String, String> values = new HashMap<>();
        recommend(fields, Roster.REACH, Reach.values(), values);
        recommend(fields, Roster.MODE, VerifyMode.values(), values);
        store.choose(values);
        yield Map.of();
      }
      default -> throw new IllegalArgumentException("no such request: " + type);
    };
  }

  private static void recommend(
      JsonNode fields, String name, Enum<?>[] allowed, Map<String, String> into) {
    if (fields.hasNonNull(name)) {
      String value = Ascii.toLowerCase(text(fields, name).strip());
      List<String> spellings = MemberList.spellings(allowed);
      checkArgument(
          value.isEmpty() || spellings.contains(value),
          "The %s must be one of %s, or empty to recommend none.",
          name,
          String.join(", ", spellings));
      into.put(name, value);
    }
  }

  private MemberList.Row find(JsonNode fields) {
    return list().find(text(fields, "node"));
  }

  private MemberList list() {
    return new MemberList(members, live, clock.instant());
  }

  private static String text(JsonNode fields, String name) {
    checkArgument(fields.path(name).isTextual(), "the request needs \"%s\", as text", name);
    return fields.path(name).asText();
  }
}
