package squirrel.agent.members.internal;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.Ascii;
import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import java.text.Normalizer;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import squirrel.agent.config.Reach;
import squirrel.agent.config.Sites;
import squirrel.agent.config.VerifyMode;
import squirrel.agent.internal.MemberNames;
import squirrel.protocol.id.NodeId;

/** The group's members at one moment, as people see and name them. */
public final class MemberList {
  private static final int WAITING_SHOWN = 20;
  private static final int PAGE = 200;
  private static final int LEAST_PREFIX = 4;
  private static final int MATCHES_SHOWN = 5;

  /**
   * Somebody who was never approved, and has not been heard of for this long, is no longer listed.
   */
  private static final Duration FORGOTTEN = Duration.ofDays(30);

  /** One member. It has no name until it has given one, which release 0.1.0 never does. */
  public record Row(NodeId id, @Nullable String name, Standing standing, boolean live) {
    String label() {
      return MemberNames.label(id.hex(), name);
    }
  }

  /** Some of the members, and how many there are. */
  record Page(List<Row> members, int total) {}

  /** What a keeper recommends, and never sets. */
  public record Recommended(@Nullable String reach, @Nullable String mode) {}

  /** The sum of so many members' totals. */
  public record Saved(long bytes, int members) {}

  /**
   * The group as {@code status} shows it.
   *
   * @param names of the blocked and unreachable members
   * @param waiting empty for anybody but a keeper
   */
  public record Summary(
      Standing standing,
      boolean hasKeeper,
      boolean closed,
      Map<NodeId, String> names,
      List<Row> keepers,
      int approved,
      List<Row> waiting,
      int waitingCount,
      Set<String> sites,
      List<String> offeredSites,
      Recommended recommended,
      Saved saved) {}

  private final Members members;
  private final Roster roster;
  private final List<Profile> profiles;
  private final List<Row> rows;

  /**
   * @param live the peers that answer now
   */
  public MemberList(Members members, Set<NodeId> live, Instant now) {
    this.members = members;
    roster = members.roster();
    profiles = members.profiles().all();
    long since = now.minus(FORGOTTEN).toEpochMilli();
    Stream<NodeId> heardOf =
        profiles.stream().filter(profile -> profile.time() > since).map(Profile::id);
    rows =
        Stream.concat(
                heardOf,
                Stream.of(
                        roster.approved(),
                        roster.removed(),
                        live,
                        members.met(),
                        Set.of(members.self()))
                    .flatMap(Set::stream))
            .distinct()
            .map(
                id ->
                    new Row(
                        id,
                        members.name(id).orElse(null),
                        roster.standing(id),
                        live.contains(id) || id.equals(members.self())))
            .sorted(
                Comparator.comparing(Row::standing)
                    .thenComparing(row -> !row.live())
                    .thenComparing(row -> row.name() == null)
                    .thenComparing(
                        row -> Strings.nullToEmpty(row.name()), String.CASE_INSENSITIVE_ORDER)
                    .thenComparing(Row::id))
            .toList();
  }

  /**
   * @param others members whose names are wanted
   * @param ownSaved this member's total, which is newer than its profile's
   */
  public Summary summary(Sites sites, Collection<NodeId> others, long ownSaved) {
    Standing own = roster.standing(members.self());
    List<Row> waiting =
        rows.stream().filter(row -> own.isKeeper() && row.standing() == Standing.WAITING).toList();
    Map<NodeId, String> names = new TreeMap<>();
    others.forEach(id -> members.name(id).ifPresent(name -> names.put(id, name)));
    List<Profile> counted =
        profiles.stream()
            .filter(
                profile -> !profile.id().equals(members.self()) && members.dealsWith(profile.id()))
            .toList();
    return new Summary(
        own,
        !roster.keepers().isEmpty(),
        roster.isClosed(),
        names,
        rows.stream().filter(row -> row.standing().isKeeper()).toList(),
        roster.approved().size(),
        waiting.stream().limit(WAITING_SHOWN).toList(),
        waiting.size(),
        roster.sites(),
        roster.sites().stream().filter(site -> !sites.listed(site) && !sites.never(site)).toList(),
        new Recommended(
            known(Roster.REACH, Reach.values()), known(Roster.MODE, VerifyMode.values())),
        new Saved(ownSaved + counted.stream().mapToLong(Profile::saved).sum(), counted.size() + 1));
  }

  /** A later release may recommend what this one does not have. */
  private @Nullable String known(String choice, Enum<?>[] values) {
    return roster.choice(choice).filter(spellings(values)::contains).orElse(null);
  }

  static List<String> spellings(Enum<?>[] values) {
    return Arrays.stream(values).map(value -> Ascii.toLowerCase(value.name())).toList();
  }

  /** Those whose name holds the query, or whose id begins with it. */
  Page page(String query, int offset) {
    String wanted = fold(query);
    List<Row> found =
        rows.stream()
            .filter(
                row ->
                    hasPrefix(row, wanted)
                        || fold(Strings.nullToEmpty(row.name())).contains(wanted))
            .toList();
    return new Page(found.stream().skip(Math.max(0, offset)).limit(PAGE).toList(), found.size());
  }

  /**
   * The one member that has this id, name, label, fingerprint or start of an id. Anybody can take
   * any name, so two matches are an error, and never a choice.
   */
  public Row find(String typed) {
    String wanted = fold(typed);
    if (wanted.matches("[0-9a-f]{32}")) {
      NodeId id = NodeId.parse(wanted);
      return new Row(id, members.name(id).orElse(null), roster.standing(id), false);
    }
    List<Row> all =
        rows.stream()
            .filter(
                row ->
                    (wanted.length() >= LEAST_PREFIX && hasPrefix(row, wanted))
                        || (row.name() != null
                            && (fold(row.name()).equals(wanted)
                                || fold(row.label()).equals(wanted))))
            .toList();
    List<Row> found =
        all.size() > 1
            ? all.stream().filter(row -> row.standing() != Standing.REMOVED).toList()
            : all;
    checkArgument(
        !all.isEmpty(),
        "No member goes by \"%s\". Give a name as `squirrel peers` shows it, or %s to 32 hex digits of an id.",
        MemberNames.clean(typed),
        LEAST_PREFIX);
    checkArgument(
        found.size() == 1,
        "%s members go by \"%s\". Give the id of one: %s",
        all.size(),
        MemberNames.clean(typed),
        all.stream()
            .limit(MATCHES_SHOWN)
            .map(row -> row.id().hex())
            .collect(Collectors.joining(", ")));
    return found.get(0);
  }

  private static boolean hasPrefix(Row row, String folded) {
    return row.id().hex().startsWith(folded.replace(" ", ""));
  }

  private static String fold(String text) {
    return Normalizer.normalize(
            CharMatcher.whitespace().trimAndCollapseFrom(text, ' '), Normalizer.Form.NFC)
        .toLowerCase(Locale.ROOT);
  }
}
